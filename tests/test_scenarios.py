import pytest
from scenario_runner import CASES, run_case

from nuggetindex_common import NuggetIndex


@pytest.mark.parametrize("mode", ["lexical", "hybrid"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_scenario(case, mode, tmp_path):
    run_case(case, lambda name: NuggetIndex(tmp_path / name, mode=mode))
