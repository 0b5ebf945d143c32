"""Our changes to Numba's compiler. Importing this fails if Numba has no place for them."""

from typing import Any

from numba.core import compiler, compiler_machinery, cpu, ir, typed_passes, types

from .internals import using_numba_internals


def _as_unsigned(index: Any) -> Any:
    """Give the unsigned counterpart of an index type; others stay as they are."""
    if isinstance(index, types.Integer):
        return types.uintp
    if isinstance(index, types.BaseTuple) and all(
        isinstance(part, types.Integer) for part in index
    ):
        return types.UniTuple(types.uintp, len(index))
    return index


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):
    """Type every variable array index as unsigned, so that none wraps."""

    _name = "morphokit_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        with using_numba_internals():
            for node, signature in list(state.calltypes.items()):
                indexes = isinstance(node, ir.SetItem) or (
                    isinstance(node, ir.Expr) and node.op == "getitem"
                )
                if indexes and isinstance(signature.args[0], types.Array):
                    array, index, *value = signature.args
                    unsigned = signature.replace(args=(array, _as_unsigned(index), *value))
                    del state.calltypes[node]
                    state.calltypes[node] = unsigned
        return True


class _Compiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        with using_numba_internals():
            passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            passes.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
            passes.finalize()
            return [passes]
        return super().define_pipelines()


def compiler_options() -> dict[str, Any]:
    """Give the options of `numba.njit` that turn off allocation and negative indices."""
    flags = {"_nrt": False, "no_cfunc_wrapper": True}
    for name in flags:
        getattr(cpu.CPUTargetOptions, name)  # Numba would refuse an unknown one only when compiling
    return {**flags, "pipeline_class": _Compiler}
