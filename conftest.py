import os

import pytest
from book import kernels, ledgers
from nbval.plugin import IPyNbCell, IPyNbFile

os.environ["ECOEPI_PROGRESS"] = "0"  # a progress bar would differ from the stored outputs
kernels.use_private_sockets()
ledgers.collect_seldom()


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """After a notebook's full run, run each cell again and compare its output again.

    Going backwards, each cell meets whatever the later cells left behind, as it would for a
    reader who re-runs only that one.
    """
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        report.result += [
            IPyNbCell.from_parent(
                collector,
                name=f"{item.name} again",
                cell_num=item.cell_num,
                cell=item.cell,
                options=item.options,
            )
            for item in reversed(report.result)
        ]
    return report
