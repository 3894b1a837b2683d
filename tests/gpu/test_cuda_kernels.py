"""Every kernel compiles for an H100. That needs no GPU, and says nothing of speed."""

from importlib import import_module
from pathlib import Path

import pytest
import warp as wp

import jaxalb
from jaxalb.core.processor import quiet_warp, start_warp

PACKAGE = Path(jaxalb.__file__).parent
# A core runs the beam as one thread, and the exact search runs on the CPU even beside a GPU.
CPU_ALONE = {"lines.kernels.beam.serial", "lines.kernels.exact.search"}
WITH_KERNELS = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    for path in PACKAGE.rglob("*.py")
    if "\n@kernel\n" in path.read_text("utf-8")
}


def test_the_kernels_of_both_families_are_found():
    assert {*CPU_ALONE, "lines.kernels.beam.parallel", "layout.kernels.rows"} <= WITH_KERNELS


@pytest.mark.parametrize("name", sorted(WITH_KERNELS - CPU_ALONE))
def test_a_kernel_compiles_for_cuda(name, tmp_path):
    start_warp()
    module = import_module(f"jaxalb.{name}")
    with quiet_warp():
        wp.compile_aot_module(module, arch=90, module_dir=tmp_path, use_ptx=True)
    (program,) = tmp_path.rglob("*.ptx")
    assert ".entry" in program.read_text()
