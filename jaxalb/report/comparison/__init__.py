"""A comparison of algorithms as tables, as files and as figures."""

from jaxalb.report.comparison.charts import comparison_figure

__all__ = ["comparison_figure"]
