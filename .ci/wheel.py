"""Adds the programs, their libraries and the licences to the client's wheel.

The programs must have been built in the conda-forge environment. auditwheel, patchelf and wheel
must be on the PATH.
"""

import argparse
import json
import platform
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from elftools.elf.elffile import ELFFile

PROGRAMS = ("biclique", "bicliqued")
PLATFORM = f"manylinux_2_28_{platform.machine()}"
# auditwheel leaves these to the system. But an old system's GCC libraries are too old, and a small
# one lacks Expat. Under another name they are carried like any other library.
RENAMED = {
    name: name.replace(".so", "-own.so")
    for name in ("libstdc++.so.6", "libgcc_s.so.1", "libexpat.so.1")
}
# auditwheel takes any symbol version of these families for a demand on the system, even where the
# wheel meets it. So GCC's libraries get families of their own, with names of the same length.
RENAMED_VERSIONS = {b"\0GLIBCXX_": b"\0OWNLCXX_", b"\0CXXABI_": b"\0OWNABI_", b"\0GCC_": b"\0OWN_"}
FROM_THE_SYSTEM = ("libz.so.1", "libatomic.so.1")
# Their code is compiled into the programs.
HEADER_PACKAGES = ("cli11", "fmt", "nlohmann_json")


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def libraries_of(programs: list[Path], environment: Path) -> dict[str, Path]:
    """The files to carry, by the names under which the programs ask for them."""
    found = re.findall(r"(\S+) => (/.*) \(0x", run("ldd", *programs))
    paths = {name: Path(path).resolve() for name, path in found if name not in FROM_THE_SYSTEM}
    return {name: path for name, path in paths.items() if path.is_relative_to(environment)}


def stage(source: Path, copy: Path, libraries: Path, environment: Path) -> None:
    """Makes a stripped copy that finds its libraries in that folder, under their new names."""
    run("strip", "--strip-unneeded", "-o", copy, source)
    # OpenSSL and others read settings and plugins from the environment's path, which on another
    # machine anybody might create.
    prefix = bytes(environment)
    copy.write_bytes(copy.read_bytes().replace(prefix, b"/dev/null".ljust(len(prefix), b"/")))
    with copy.open("r+b") as file:
        section = ELFFile(file).get_section_by_name(".dynstr")
        assert section is not None
        names = section.data()
        for old, new in RENAMED_VERSIONS.items():
            names = names.replace(old, new)
        file.seek(section["sh_offset"])
        file.write(names)
    run(
        "patchelf",
        *(word for names in RENAMED.items() for word in ("--replace-needed", *names)),
        copy,
    )
    run("patchelf", "--force-rpath", "--set-rpath", libraries, copy)


def copy_licences(libraries: set[Path], environment: Path, folder: Path) -> None:
    """Gives each package that the wheel carries a folder, and lists the packages in README.txt."""
    rows = []
    for record in sorted(environment.glob("conda-meta/*.json")):
        package = json.loads(record.read_text())
        name, files = package["name"], [environment / file for file in package["files"]]
        texts = Path(package["extracted_package_dir"], "info/licenses")
        if name.startswith("binutils_impl"):
            # libstdc++ and GMP come only with what they add to this licence.
            shutil.copy(texts / "COPYING3", folder / "GPL-3.0.txt")
        carried = sorted(file.name for file in libraries.intersection(files))
        if not carried and name not in HEADER_PACKAGES:
            continue
        installed = [file for file in files if "licenses" in file.relative_to(environment).parts]
        if texts.is_dir():
            shutil.copytree(texts, folder / name)
        elif installed:
            (folder / name).mkdir()
            for file in installed:
                shutil.copy(file, folder / name)
        else:
            raise SystemExit(f"the licence of {name} is gone; delete {environment}, and try again")
        rows.append(f"{name} {package['version']}\t{package['license']}\t{' '.join(carried)}\n")
    title = (
        "This wheel carries code from these packages of conda-forge, whose recipes name the\n"
        "sources (https://github.com/conda-forge). Each row gives the licence and the files.\n"
        "The libraries are stripped, the path of their installation is blanked out, and their\n"
        "file names and GCC's symbol versions are renamed. Their code is unchanged.\n\n"
    )
    (folder / "README.txt").write_text(title + "".join(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag in ("--client", "--programs", "--environment", "--out"):
        parser.add_argument(flag, type=Path, required=True)
    arguments = parser.parse_args()
    environment = arguments.environment.resolve()
    programs = [arguments.programs / name for name in PROGRAMS]
    libraries = libraries_of(programs, environment)
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        run("wheel", "unpack", "--dest", work / "tree", arguments.client)
        (tree,) = (work / "tree").iterdir()
        scripts, info = tree / f"{tree.name}.data/scripts", tree / f"{tree.name}.dist-info"
        for folder in (scripts, info / "licenses", work / "lib"):
            folder.mkdir(parents=True, exist_ok=True)
        for program in programs:
            stage(program, scripts / program.name, work / "lib", environment)
        for name, path in libraries.items():
            stage(path, work / "lib" / RENAMED.get(name, name), work / "lib", environment)
        shutil.copy(Path(__file__).parents[1] / "LICENSE", info / "licenses")
        copy_licences(set(libraries.values()), environment, info / "licenses")

        tags = (info / "WHEEL").read_text().replace("Purelib: true", "Purelib: false")
        (info / "WHEEL").write_text(tags.replace("-any", f"-linux_{platform.machine()}"))
        run("wheel", "pack", "--dest-dir", work, tree)
        (packed,) = work.glob("*.whl")
        target = ("--plat", PLATFORM, "--only-plat", "--wheel-dir", arguments.out)
        run("auditwheel", "repair", *target, packed)


if __name__ == "__main__":
    main()
