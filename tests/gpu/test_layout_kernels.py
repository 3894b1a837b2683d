"""The kernels of layouts compile for an H100. That needs no GPU, and says nothing of speed."""

from importlib import import_module

import pytest
import warp as wp

from jaxalb.core.processor import quiet_warp, start_warp


@pytest.mark.parametrize("name", ["rows", "sites", "single_row", "free", "blocks"])
def test_a_kernel_compiles_for_cuda(name, tmp_path):
    start_warp()
    module = import_module(f"jaxalb.layout.kernels.{name}")
    with quiet_warp():
        wp.compile_aot_module(module, arch=90, module_dir=tmp_path, use_ptx=True)
    (program,) = tmp_path.rglob("*.ptx")
    assert ".entry" in program.read_text()
