"""Checks the contents of the tool's packages: each platform's native libraries, the licences and the notices.

    dotnet pack runtime/Pupl.Cli -p:AllPlatforms=true --output artifacts/tool
    python3 scripts/check-packages.py --all-platforms artifacts/tool

Without --all-platforms it checks those of a plain pack. It reads the packages, and runs nothing in them.
"""

import argparse
import json
import re
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

ROOT = Path(__file__).resolve().parent.parent
PLATFORMS = {f"{system}-{cpu}" for system in ("linux", "linux-musl", "osx", "win") for cpu in ("x64", "arm64")}
LEFT_TO_PORTABLE = {"linux-arm", "linux-musl-arm", "win-x86"}
SKIA, PARQUET = "libSkiaSharp", "ParquetSharpNative"

ELF_CPUS = {0x3E: "x64", 0xB7: "arm64", 0x28: "arm"}
PE_CPUS = {0x8664: "x64", 0xAA64: "arm64", 0x14C: "x86"}
MACH_CPUS = {0x1000007: "x64", 0x100000C: "arm64"}

# ReadyToRun marks its target system by an exclusive or with the machine's number.
SYSTEM_MARKS = {"win": 0, "linux": 0x7B79, "osx": 0x4644}


def number(image: bytes, layout: str, offset: int) -> int:
    return int(struct.unpack_from(layout, image, offset)[0])


def pe_machine(image: bytes) -> int:
    return number(image, "<H", number(image, "<I", 0x3C) + 4)


def runs_on(image: bytes) -> set[str]:
    """The platforms of a native library, by its own header."""
    if image.startswith(b"\x7fELF"):
        return {f"linux{'-musl' if b'libc.musl-' in image else ''}-{ELF_CPUS.get(number(image, '<H', 18))}"}
    if image.startswith(b"MZ"):
        return {f"win-{PE_CPUS.get(pe_machine(image))}"}
    if image.startswith(b"\xca\xfe\xba\xbe"):
        return {f"osx-{MACH_CPUS.get(number(image, '>I', 8 + 20 * i))}" for i in range(number(image, ">I", 4))}
    return {f"osx-{MACH_CPUS.get(number(image, '<I', 4))}"}


def native_faults(files: dict[str, bytes], platform: str, all_platforms: bool) -> Iterator[str]:
    natives = {name: runs_on(image) for name, image in files.items()
               if re.search(r"\.(so|dylib)$", name) or (name.endswith(".dll") and b"BSJB" not in image)}
    found = {(Path(name).stem, own) for name, platforms in natives.items() for own in platforms}
    if platform == "any":
        if all_platforms and found != {(SKIA, own) for own in LEFT_TO_PORTABLE}:
            yield f"its native libraries are {sorted(found)}"
        return

    wanted = {SKIA} if "musl" in platform else {SKIA, PARQUET}
    if sorted(Path(name).stem for name in natives) != sorted(wanted):
        yield f"its native libraries are {sorted(natives)}, and should be {sorted(wanted)}"
    yield from (f"{name} is for {sorted(own)}" for name, own in natives.items() if platform not in own)

    system, cpu = platform.split("-")[0], platform.split("-")[-1]
    if platform != "linux-musl-arm64" and PE_CPUS.get(pe_machine(files["pupl.dll"]) ^ SYSTEM_MARKS[system]) != cpu:
        yield "pupl.dll is not precompiled for it"


def licence_faults(files: dict[str, bytes]) -> Iterator[str]:
    sources = {name: ROOT / name for name in ("LICENSE", "THIRD-PARTY-NOTICES.md")}
    for path in [*ROOT.glob("licenses/*"), *ROOT.glob("examples/data/*LICENSE*")]:
        sources[f"licenses/{path.name}"] = path
    sources["LiberationSans-LICENSE.txt"] = next(ROOT.glob("runtime/Pupl.Runtime/**/LiberationSans-LICENSE.txt"))
    yield from (f"{name} is missing or stale" for name, path in sources.items() if files.get(name) != path.read_bytes())

    notices = files.get("THIRD-PARTY-NOTICES.md", b"").decode()
    (target,) = (libraries for libraries in json.loads(files["pupl.deps.json"])["targets"].values() if libraries)
    for library, assets in target.items():
        package = library.split("/")[0]
        paths = [path for kind in ("runtime", "native", "runtimeTargets") for path in assets.get(kind, {})]
        if package.lower().startswith("pupl") or not paths:
            continue
        if f"`{package}`" not in notices:
            yield f"{package} has no notice"
        if any("/native/" in path for path in paths) and not any(name.startswith(f"licenses/{package}/") for name in files):
            yield f"{package} has native code, and its own licences are missing"
        yield from (f"{path} is missing" for path in paths if path not in files and Path(path).name not in files)


def metadata_faults(package: ZipFile) -> Iterator[str]:
    spec = ElementTree.fromstring(package.read(next(name for name in package.namelist() if name.endswith(".nuspec"))))
    if (spec.findtext(".//{*}license"), spec.findtext(".//{*}authors")) != ("MIT", "the pupl authors"):
        yield "its metadata lacks the licence or the authors"
    yield from (f"{name} is not at its root" for name in ("LICENSE", "THIRD-PARTY-NOTICES.md") if name not in package.namelist())


def tool_faults(package: ZipFile, platform: str, all_platforms: bool) -> Iterator[str]:
    files = {name.split("/", 3)[3]: package.read(name) for name in package.namelist() if name.startswith("tools/")}
    if b'Runner="dotnet"' not in files["DotnetToolSettings.xml"]:
        yield "it has a launcher of its own, which Windows would install as pupl.cmd"
    yield from metadata_faults(package)
    yield from native_faults(files, platform, all_platforms)
    yield from licence_faults(files)


def main() -> int:
    parser = argparse.ArgumentParser(description="Checks the contents of the tool's packages.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all-platforms", action="store_true", help="the folder was packed with -p:AllPlatforms=true")
    arguments = parser.parse_args()
    version = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")

    try:
        with ZipFile(arguments.folder / f"Pupl.{version}.nupkg") as index:
            settings = ElementTree.fromstring(index.read("tools/any/any/DotnetToolSettings.xml"))
            platforms = [entry.attrib["RuntimeIdentifier"] for entry in settings.iter("RuntimeIdentifierPackage")]
            needed = PLATFORMS | {"any"} if arguments.all_platforms else {"any"}
            results = {"Pupl": [*metadata_faults(index), *(f"it lists no {own}" for own in sorted(needed - set(platforms)))]}
        for platform in platforms:
            with ZipFile(arguments.folder / f"Pupl.{platform}.{version}.nupkg") as package:
                results[f"Pupl.{platform}"] = list(tool_faults(package, platform, arguments.all_platforms))
    except FileNotFoundError as error:
        sys.exit(f"There is no {error.filename}.")

    for name, faults in results.items():
        print(f"{name}: {'; '.join(faults) or 'ok'}")
    return int(any(results.values()))


if __name__ == "__main__":
    sys.exit(main())
