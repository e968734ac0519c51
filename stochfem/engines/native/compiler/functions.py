"""The kernel's functions in Numba: each compiled once, for its annotated types, into one library.

`njit` would link, optimise and assemble every function again for each caller above it, which takes
several times as long.
"""

from collections.abc import Callable
from typing import Any, Protocol, get_type_hints

from numba import types
from numba.core.compiler import Flags, compile_extra
from numba.core.imputils import user_function
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from stochfem.engines.native.compiler.memory import METHODS, numba_type
from stochfem.engines.native.language.functions import Options

LIBRARY = cpu_target.target_context.codegen().create_library("stochfem")


def compile_function(function: Callable[..., Any], options: Options) -> str:
    """Add it to `LIBRARY`, where later functions can call it, and give its symbol."""
    hints = [hint for name, hint in get_type_hints(function).items() if name != "return"]
    arguments = [numba_type(options.solver if _is_protocol(hint) else hint) for hint in hints]
    flags: Any = Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    # Without Numba's runtime the kernel cannot allocate: a line that tried to would not compile.
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", options.inline
    contexts = cpu_target.typing_context, cpu_target.target_context
    result = compile_extra(*contexts, function, tuple(arguments), None, flags, {}, LIBRARY)
    infer_global(function, types.Function(_call(function, result.signature)))
    lower_builtin(function, *arguments)(user_function(result.fndesc, ()))
    if options.is_method:
        owner, *others = arguments
        typed = signature(result.signature.return_type, *others, recvr=owner)
        METHODS[owner, function.__name__] = types.BoundFunction(_call(function, typed), owner)
    return str(result.fndesc.mangled_name)


def _is_protocol(hint: Any) -> bool:
    return Protocol in getattr(hint, "__mro__", ())


def _call(function: Callable[..., Any], typed: Any) -> type:
    """Tells Numba that a call of `function` has that signature, if its arguments convert."""

    class Call(AbstractTemplate):
        """The typing rule of one function."""

        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            return self.context.resolve_overload(function, [typed], given, keywords)

    return Call
