"""Install a wheel, an sdist and a git URL outside the checkout, with and without plots.

This builds six environments, so `tox -e package` runs it and pytest does not.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]
PLOT = """
import importlib.resources, exactcorr as ec
for name in "py.typed", "__init__.pyi":
    assert importlib.resources.files(ec).joinpath(name).is_file()
try:
    ec.CorrelationPower().plot_power(nobs=[10, 20], effect_size=0.3)
    print("plotted")
except ImportError as error:
    print(error)
"""


def check(url, extra, folder):
    venv.create(folder, with_pip=True)
    python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")

    def run(*args):
        return subprocess.check_output([python, *args], cwd=folder, text=True)

    run("-m", "pip", "install", "-q", f"exactcorr{extra} @ {url}")
    assert "(0.277068, 0.677521)" in run(ROOT / "examples" / "quickstart.py")
    assert ("plotted" if extra else "plot extra") in run("-c", PLOT)


def main():
    with tempfile.TemporaryDirectory() as built:
        subprocess.run([sys.executable, "-m", "build", "-o", built, ROOT], check=True)
        urls = [path.as_uri() for path in sorted(Path(built).glob("exactcorr-*"))]
        assert len(urls) == 2
        # Older versions of pip refuse a git URL that has no host.
        for url in [*urls, ROOT.as_uri().replace("file://", "git+file://localhost")]:
            for extra in "", "[plot]":
                with tempfile.TemporaryDirectory() as folder:
                    check(url, extra, folder)
                print(f"ok: exactcorr{extra} from {url}", flush=True)


if __name__ == "__main__":
    main()
