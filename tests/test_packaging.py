import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_file_and_works_away_from_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    for source, packed in (("src/riskuc", ""), ("models", "_models"), ("scenarios", "_scenarios")):
        files = [path for path in (ROOT / source).rglob("*.*") if path.is_file() and path.suffix != ".pyc"]
        assert files
        for path in files:
            assert (tmp_path / "riskuc" / packed / path.relative_to(ROOT / source)).is_file()

    program = "import riskuc; print(riskuc.__file__, len(riskuc.read_system('rts79').units))"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.strip() == f"{tmp_path.resolve() / 'riskuc' / '__init__.py'} 32"
