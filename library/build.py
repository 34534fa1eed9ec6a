"""Builds liblargeclaims with GCC or Clang, and installs it: `make library PREFIX=dir`.

docs/building.md describes the environment variables that are read here.
"""

import argparse
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plain_c import plain_c

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "ext"))
from compiling import (
    GNU_FLAGS,
    GNU_INLINE,
    HOT_LOOPS,
    INCLUDE,
    NO_CONTRACTION,
    PATHS,
    ROOT,
    chosen_among,
    refuse_fast_math,
    require_cython,
    sources_of,
    translate,
    update,
)

HERE = ROOT / "library"
HEADER = INCLUDE / "largeclaims" / "api.h"
CORE = "ext/faces/library.pyx"
ABI = 1  # of the soname. The API only grows, so this never rises.
FLAGS = [*GNU_FLAGS, "-fwrapv", "-DNDEBUG", f"-I{ROOT / 'ext'}", f"-I{INCLUDE}"]
# GCC cannot align the Windows stack for AVX, yet it uses the moves that need that.
UNALIGNED_STACK = "-Wa,-muse-unaligned-vector-move"
# A helper thread outlives its job, so dlclose must leave the code where it is. That also goes for
# a plug-in that holds the static library. Windows and macOS are told at run time.
STAY_LOADED = "-Wl,-z,nodelete"


def setting(name: str, default: str = "") -> list[str]:
    return shlex.split(os.environ.get(name) or default)


def run(*command: str | Path) -> str:
    try:
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
    except FileNotFoundError:
        sys.exit(f"the library's build needs {command[0]}, which is not on PATH")
    except subprocess.CalledProcessError:
        sys.exit(f"this failed: {shlex.join(map(str, command))}")


class Build:
    """For the system that the compiler targets, which need not be this one."""

    def __init__(self, directory: Path, name: str) -> None:
        self.compiler = setting("CC", "cc")
        machine = run(*self.compiler, "-dumpmachine")
        self.windows, self.macos = "mingw" in machine or "windows" in machine, "apple" in machine
        self.clang = "clang" in run(*self.compiler, "--version")
        self.needs = [] if self.windows else ["-lm", "-pthread"]
        self.needs += [] if self.windows or self.macos else [STAY_LOADED]
        self.sources, self.objects = directory / "c", directory / name
        self.sources.mkdir(parents=True, exist_ok=True)
        self.objects.mkdir(exist_ok=True)
        widest = {"x86_64": 8, "amd64": 8, "aarch64": 2, "arm64": 2}.get(machine.split("-")[0], 1)
        possible = [path for path, (lanes, _) in PATHS.items() if lanes <= widest]
        self.paths = chosen_among(possible)
        if PATHS[self.paths[0]][1]:  # no processor may be left without a path
            self.paths.insert(0, "scalar")

    def translate(self, source: str, name: str) -> None:
        module, target = translate(source, self.sources / "modules"), self.sources / name

        def cut() -> None:
            target.write_text(plain_c(module.read_text("utf-8")), "utf-8")

        update(target, cut, module, HERE / "plain_c.py")

    def compile(self, source: Path, flags: list[str], *included: Path) -> Path:
        target = self.objects / f"{source.stem}.o"
        command = [*self.compiler, *FLAGS, f"-I{self.sources}", *flags]
        command += ["-D__USE_MINGW_ANSI_STDIO=1"] if self.windows else ["-fPIC"]
        command += [*setting("CPPFLAGS"), *setting("CFLAGS"), NO_CONTRACTION]

        def run_compiler() -> None:
            print(f"Compiling {target.name}", flush=True)
            run(*command, "-c", source, "-o", target)

        return update(target, run_compiler, *command, source, *included)

    def compile_path(self, path: str) -> Path:
        source = self.objects / f"{path}.c"
        entry = f"const void *lc_start_{path}_(void) {{ return lc_start_path(); }}"
        source.write_text(f'#include "path.c"\n{entry}\n')
        lanes, own = PATHS[path]
        flags = [*own, f"-DLC_LANES={lanes}", "-fvisibility=hidden"]
        flags += [UNALIGNED_STACK] if own and self.windows and not self.clang else []
        # As in setup.py: a path that is hardly ever chosen, or is instrumented, compiles for less.
        spare = path == "scalar" and len(self.paths) > 1
        instrumented = "-fsanitize" in os.environ.get("CFLAGS", "")
        flags += ["-O2"] if spare or instrumented else ["-D{}={}".format(*GNU_INLINE)]
        return self.compile(source, flags, self.sources / "path.c", *sources_of(HOT_LOOPS))

    def compile_core(self) -> Path:
        paths = " ".join(f"X({path}, {PATHS[path][0]})" for path in self.paths)
        included = self.sources / "core.c", *sources_of(CORE), *sources_of("library/library.c")
        return self.compile(HERE / "library.c", ["-DLC_LANES=1", f"-DLC_PATHS={paths}"], *included)

    def compile_all(self, jobs: int | None) -> list[Path]:
        with ThreadPoolExecutor(jobs or os.cpu_count()) as pool:
            list(pool.map(self.translate, (CORE, HOT_LOOPS), ("core.c", "path.c")))
            core = pool.submit(self.compile_core)
            return [*pool.map(self.compile_path, reversed(self.paths)), core.result()]

    def link(self, objects: list[Path], prefix: Path) -> str:
        """Returns the shared library's place in the prefix."""
        lib = prefix / "lib"
        if self.windows:
            shared, links = "bin/largeclaims.dll", []
            names = re.findall(r"(?m)^LARGECLAIMS_API [^(]*\b(lc_\w+)\(", HEADER.read_text())
            exports = lib / "largeclaims.def"
            exports.write_text("\n".join(["LIBRARY largeclaims.dll", "EXPORTS", *names, ""]))
            flags = [str(exports), "-static", f"-Wl,--out-implib={lib / 'liblargeclaims.dll.a'}"]
        elif self.macos:
            shared, links = f"lib/liblargeclaims.{ABI}.dylib", ["liblargeclaims.dylib"]
            flags = ["-install_name", f"@rpath/{Path(shared).name}"]
        else:
            version = re.findall(r"#define LARGECLAIMS_API_VERSION (\d+)", HEADER.read_text())[0]
            links = [f"liblargeclaims.so.{ABI}", "liblargeclaims.so"]
            shared = f"lib/{links[0]}.{version}"
            flags = [f"-Wl,-soname,{links[0]}", "-Wl,--no-undefined"]
        (prefix / shared).parent.mkdir(exist_ok=True)
        for name in (shared, "lib/liblargeclaims.a", *(f"lib/{link}" for link in links)):
            (prefix / name).unlink(missing_ok=True)
        flags += [*setting("CFLAGS"), *setting("LDFLAGS"), *self.needs]
        run(*self.compiler, "-shared", *objects, *flags, "-o", prefix / shared)
        for link in links:
            (lib / link).symlink_to(Path(shared).name)
        archiver = setting("AR") or [run(*self.compiler, "-print-prog-name=ar")]
        run(*archiver, "rcs", lib / "liblargeclaims.a", *objects)
        return shared

    def install(self, objects: list[Path], prefix: Path) -> None:
        cmake, licences = prefix / "lib/cmake/largeclaims", prefix / "share/doc/largeclaims"
        for folder in (prefix / "include", prefix / "lib/pkgconfig", cmake, licences):
            folder.mkdir(parents=True, exist_ok=True)
        shared = self.link(objects, prefix)
        shutil.copyfile(HEADER, prefix / "include/largeclaims.h")
        shutil.copyfile(ROOT / "LICENSE", licences / "LICENSE")
        version = runpy.run_path(str(INCLUDE.parent / "_version.py"))["__version__"]
        for template in HERE.glob("*.in"):
            folder, separator = (cmake, ";") if "cmake" in template.name else (None, " ")
            text = template.read_text().replace("@VERSION@", version).replace("@SHARED@", shared)
            target = (folder or prefix / "lib/pkgconfig") / template.stem
            target.write_text(text.replace("@NEEDS@", separator.join(self.needs)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path, help="where to install it")
    parser.add_argument("--build", type=Path, default=ROOT / "build/library", help="where to work")
    parser.add_argument("--name", default="native", help="of this build's folder of objects there")
    parser.add_argument("--jobs", type=int, help="compilers at once (default: one for each core)")
    options = parser.parse_args()
    refuse_fast_math()
    require_cython()
    build, prefix = Build(options.build, options.name), options.prefix.expanduser().resolve()
    build.install(build.compile_all(options.jobs), prefix)
    print(f"Installed liblargeclaims in {prefix}, with the paths {', '.join(build.paths)}.")


if __name__ == "__main__":
    main()
