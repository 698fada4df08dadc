from smolttrap.estimators.cautions import Caution


def test_the_codes_that_scripts_rely_on():
    assert {kind.__name__: kind("Words.").code for kind in (Caution, *Caution.__subclasses__())} == {
        "Caution": "caution",
        "NoEstimate": "no-estimate",
        "SparseData": "sparse-data",
        "DoubtfulAssumption": "doubtful-assumption",
        "NotConverged": "not-converged",
        "Adjusted": "adjusted",
    }
