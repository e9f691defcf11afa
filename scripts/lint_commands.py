"""Filters a compile_commands.json for clang-tidy, which checks a file once for each command.

A kernel is the same source for every instruction set, and the intrinsics make it several times
slower to check. So it is checked in the portable variant, and in AVX2 too if it has a path for
vector registers. One kernel is checked in all variants, for the sake of their headers. The
precompiled header is the compiler's, which clang-tidy cannot read, and two flags are GCC's alone.
"""

import json
import re
import sys
from pathlib import Path

IN_ALL_VARIANTS = "modulo_kernel.c"
REGISTER_PATHS = re.compile("VP_HAS_REGISTERS|ifdef VF_HAS_TURNS")


def is_needed(source: Path, command: str) -> bool:
    variant = re.search(r"-DVP_VARIANT_(\w+)", command)
    if not variant or variant[1] == "PORTABLE" or source.name == IN_ALL_VARIANTS:
        return True
    return variant[1] != "AVX512" and bool(REGISTER_PATHS.search(source.read_text()))


entries = [e for e in json.load(sys.stdin) if "cmake_pch" not in e["file"]]
for entry in entries:
    entry["command"] = re.sub(r" -Winvalid-pch .*?cmake_pch\.h\S*", "", entry["command"])
    entry["command"] = re.sub(r" -m(move|store)-max=\d+", "", entry["command"])
json.dump([e for e in entries if is_needed(Path(e["file"]), e["command"])], sys.stdout, indent=2)
