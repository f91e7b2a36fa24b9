"""The wheel works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile


def test_the_wheel_holds_its_grammars_models_and_style(root, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    shutil.copytree(root / "domains" / "logistics", tmp_path / "work")
    shutil.copytree(root / "domains" / "temporal-harbour", tmp_path / "work" / "harbour")

    def python(line):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *line.split()]
        return subprocess.check_output(command, cwd=tmp_path / "work", env=environment, text=True)

    assert str(tmp_path) in python("-c print(__import__('planspan').__file__)")
    assert "certain bounds" in python(
        "-m planspan analyze two-cities.plan --problem two-cities.shop --domain domain.jshop "
        "--model traffic --deadline 420 --report plan.html"
    )
    assert (tmp_path / "work" / "plan.html").is_file()
    assert "order: causal" in python(
        "-m planspan analyze harbour/lpg.plan --domain harbour/domain.pddl "
        "--problem harbour/problem.pddl --model printed --spread 0.9:1.3"
    )
    assert "The gain is proved" in python(
        "-m planspan improve two-cities.plan --problem two-cities.shop --domain domain.jshop "
        "--budget 0.2 -o best.plan"
    )
