"""The compiler's command, which writes the object code of a function to standard output.

Its arguments are the function, as `module:name`, and the digest of the sources that are expected.
"""

import sys
from pkgutil import resolve_name

import llvmlite.binding as llvm
from numba.core.compiler_lock import global_compiler_lock

from stochfem.engines.native.compiler.functions import LIBRARY, compile_function
from stochfem.engines.native.language.functions import FUNCTIONS
from stochfem.engines.native.loader import (
    C_PREFIX,
    ENTRY,
    SOURCE_DIGEST,
    bind_c_functions,
    target_machine,
)


def object_code(entry: str) -> bytes:
    bind_c_functions()  # Numba links what it compiles
    function = resolve_name(entry)  # importing it fills `FUNCTIONS`
    symbols = {each: compile_function(each, options) for each, options in FUNCTIONS.items()}
    with global_compiler_lock:
        LIBRARY.finalize()
    module = llvm.parse_assembly(LIBRARY.get_llvm_str())
    module.get_function(symbols[function]).name = ENTRY
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name != ENTRY:
            value.linkage = "internal"
    machine = target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization = tuning.slp_vectorization = tuning.loop_unrolling = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    called = [f.name for f in module.functions if f.is_declaration]
    if outside := [name for name in called if not name.startswith(("llvm.", C_PREFIX))]:
        raise RuntimeError(f"the kernel must stand alone, but it calls {', '.join(outside)}")
    return machine.emit_object(module)


if __name__ == "__main__":
    if sys.argv[2] != SOURCE_DIGEST:
        sys.exit("stochfem's files have changed since it was imported. Start Python again.")
    sys.stdout.buffer.write(object_code(sys.argv[1]))
