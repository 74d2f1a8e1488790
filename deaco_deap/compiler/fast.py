"""The fast compiler, built on numba's private names. Importing it fails if one is missing.

Numba optimises each function together with all that it calls, and makes machine code of it, so a
function deep in a kernel is compiled again at every level above it. Here a kernel's inner functions
are only translated, once for each signature, and the kernel is optimised as a whole.

Nothing here changes how numba treats the user's own functions.
"""

import contextlib
import functools
import hashlib
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import compiler, datamodel, errors, serialize, types
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from . import cache, compiling

# Without reference counting (`_nrt`), which otherwise dominates code that passes tuples of arrays.
OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_LEGACY_PASSES = numba.version_info.short < (0, 62)  # which moved to LLVM's new pass manager


def _check_names() -> None:
    """Look for what is used or overridden below, before any kernel is declared."""
    target = cpu_target.target_context
    codegen = target.codegen()
    library = JITCodeLibrary(codegen, "probe")
    needed = [
        (cpu_target, "typing_context"),
        (cpu_target.options, "parse_as_flags no_cpython_wrapper forceinline"),
        (cpu_target.options, " ".join(OPTIONS)),
        (target, "subtarget get_arg_packer add_linking_libs call_internal"),
        (codegen, "magic_tuple _data_layout _module_pass_manager"),
        (codegen, "" if _LEGACY_PASSES else "_pass_builder"),
        (library, "_codegen _final_module _linking_libraries _finalized finalize"),
        (library, "_optimize_functions _optimize_final_module"),
        (library, "enable_object_caching has_dynamic_globals"),
        (compiler.Flags, "no_compile"),
        (compiler.Compiler, "compile_extra define_pipelines"),
        (compiler.CompileResult, "_reduce _rebuild library fndesc target_context"),
        (PassManager("probe"), "passes finalize"),
        (CPUDispatcher(_check_names), "_cache _numba_type_ compile"),
        (NullCache, "load_overload save_overload"),
        (datamodel.models.TupleModel, "get_argument_type as_argument from_argument"),
        (templates, "AbstractTemplate infer_global"),
        (types.BaseFunction, "get_call_type"),
        (serialize, "dumps"),
    ]
    for owner, names in needed:
        missing = set(names.split()) - set(dir(owner))
        if missing:
            raise ImportError(f"no {' or '.join(sorted(missing))}")


_check_names()


class _Kernel(CPUDispatcher):
    """A function that is compiled, or loaded from the cache, on its first call from Python."""

    def __init__(self, function: Callable[..., Any], nogil: bool) -> None:
        super().__init__(function, {}, {**OPTIONS, "nogil": nogil}, _Compiler)
        self._cache = _Cache(function)
        self._as_inner = declare_inner(function, inline=False)

    @property
    def _numba_type_(self) -> Any:
        """To another kernel, this is an inner function."""
        return self._as_inner

    def compile(self, signature: Any) -> Any:
        with compiling.undisturbed(), _calls_typed_once():
            return super().compile(signature)


@contextlib.contextmanager
def _calls_typed_once() -> Iterator[None]:
    """Remember each call's signature, which numba works out anew at every use and in every pass.

    Numba's lock is held meanwhile, so none of the user's functions is compiled in this way.
    """
    answers: dict[Any, Any] = {}

    def remembered(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        key = (function, tuple(arguments), tuple(dict(keywords).items()))
        if key not in answers:
            try:
                answers[key] = original(function, context, arguments, keywords)
            except errors.TypingError as error:  # usual: an operator is first tried on constants
                answers[key] = error
        if isinstance(answers[key], errors.TypingError):
            raise answers[key].with_traceback(None)
        return answers[key]

    with global_compiler_lock:
        original = types.BaseFunction.get_call_type
        types.BaseFunction.get_call_type = remembered
        try:
            yield
        finally:
            types.BaseFunction.get_call_type = original


def declare_kernel(function: Callable[..., Any], nogil: bool) -> Any:
    return _Kernel(function, nogil)


def declare_inner(function: Callable[..., Any], inline: bool) -> Any:
    """Let kernels call ``function``, with positional arguments. Returns its numba type."""

    @functools.cache
    def translated(*arguments: Any) -> Any:
        body = compiling.body_of(function, arguments)
        flags = compiler.Flags()
        options = {**OPTIONS, "no_cpython_wrapper": True, "forceinline": inline}
        cpu_target.options.parse_as_flags(flags, options)
        flags.no_compile = True
        typing, target = cpu_target.typing_context, cpu_target.target_context
        if inline:
            target = target.subtarget(get_arg_packer=_whole_tuples)
        library = _InnerLibrary(target.codegen(), body.__qualname__)
        pipeline = _Compiler(typing, target, library, arguments, None, flags, {})
        return pipeline.compile_extra(body)

    class Template(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return translated(*map(types.unliteral, arguments)).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(*signature.args)
        context.add_linking_libs([result.library])
        return result.target_context.call_internal(builder, result.fndesc, signature, arguments)

    kind = types.Function(Template)
    templates.infer_global(function, kind)
    return kind


class _WholeTuple(datamodel.models.TupleModel):
    """A named tuple as one argument, where numba would spell out a hundred fields at each call.

    That is quicker to compile, and as quick to run if the call is inlined.
    """

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


_whole_tuples = functools.partial(
    datamodel.ArgPacker,
    datamodel.DataModelManager({types.NamedTuple: _WholeTuple}).chain(datamodel.default_manager),
)


def _simplify(module: Any, builder: Any) -> None:
    passes = binding.create_new_function_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    for function in module.functions:
        if not function.is_declaration:
            passes.run(function, builder)


def _simplify_with_legacy_passes(module: Any) -> None:
    with binding.create_function_pass_manager(module) as passes:
        passes.add_sroa_pass()
        passes.add_instruction_combining_pass()
        passes.add_cfg_simplification_pass()
        passes.initialize()
        for function in module.functions:
            if not function.is_declaration:
                passes.run(function)
        passes.finalize()


class _InnerLibrary(JITCodeLibrary):
    """An inner function's code, which waits to be linked into a kernel."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        if _LEGACY_PASSES:
            _simplify_with_legacy_passes(module)
        else:
            _simplify(module, self._codegen._pass_builder())

    def finalize(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):
    _optimize_functions = _InnerLibrary._optimize_functions

    def finalize(self) -> None:
        self._own = {f.name for f in self._final_module.functions if not f.is_declaration}
        for library in self._linking_libraries:  # the list grows by what each one calls
            if isinstance(library, _InnerLibrary):
                called = dict.fromkeys(library._linking_libraries)
                self._linking_libraries += [c for c in called if c not in self._linking_libraries]
        super().finalize()

    def _optimize_final_module(self) -> None:
        # Once a function is private, its unused arguments go, and so does the function if inlined.
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._own:
                function.linkage = "internal"
        if _LEGACY_PASSES:
            self._codegen._module_pass_manager().run(self._final_module)
        else:
            passes, builder = self._codegen._module_pass_manager()
            passes.run(self._final_module, builder)


# For closures, `with`, literal unrolling and array expressions, none of which kernels use.
_NEEDLESS_PASSES = {
    "with_lifting", "inline_closure_likes", "make_function_op_code_to_jit_function",
    "inline_inlinables", "find_literally", "literal_unroll", "LiteralPropagation",
    "nopython_rewrites", "rewrite_semantic_constants", "dead_branch_prune",
    "rewrite_dynamic_raises",
}  # fmt: skip


class _Compiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if library is None:  # only an inner function brings its own
            library = _KernelLibrary(target.codegen(), "kernel")
            library.enable_object_caching()
        super().__init__(typing, target, library, *others)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [p for p in pipeline.passes if p[0].name() not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class _Cache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        content = cache.read(self.path(signature))
        if content is None:
            compiling.announce(cache_folder(), "5 to 20 s")
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            cache.write(self.path(signature), serialize.dumps(result._reduce()))

    def path(self, signature: Any) -> Path:
        identity = f"{self.function.__module__}{tuple(signature)}"
        code = hashlib.sha256(identity.encode()).hexdigest()[:16]
        return cache_folder() / f"{cache.stem(self.function)}-{code}"


def cache_folder() -> Path:
    return compiling.cache_folder(cpu_target.target_context.codegen().magic_tuple())
