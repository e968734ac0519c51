import re
import runpy

from tests.manual import stated


def test_the_script_meets_eq_3_and_draws(root, tmp_path, capsys):
    script = runpy.run_path(str(root / "runs" / "damage-statistics" / "damage_statistics.py"))
    script["main"](tmp_path)
    errors = re.findall(r"mean ([\d.]+), std ([\d.]+)", capsys.readouterr().out)
    two_variables, field = ([float(error) for error in pair] for pair in errors)
    assert two_variables == stated("mean within 0.0083, standard deviation within 0.0082")
    assert max(field) < 3 * 0.18 / script["SAMPLES"] ** 0.5  # the damage's std is at most 0.18
    assert {path.name for path in tmp_path.iterdir()} == {"moments.png", "densities.png"}
