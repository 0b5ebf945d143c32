"""The public names and signatures never change. Run this module to record new ones."""

import inspect
from pathlib import Path

import morphokit
from morphokit._core.namespaces import native_names

RECORD = Path(__file__).with_name("signatures.txt")
SPECIAL = "__call__ __len__ __getitem__ __or__ __and__".split()
#: Names of scikit-image that a release has listed as its own, and must go on providing.
PROMISED = {"morphokit.morphology": ["mirror_footprint", "pad_footprint"]}


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(plain))


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("morphokit")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if name[0] != "_" or name in SPECIAL)


def describe(module=morphokit):
    for name in sorted(native_names(module) + PROMISED.get(module.__name__, [])):
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from describe(value)
            continue
        yield path + (signature(value) if value.__module__.startswith("morphokit") else "")
        for member in members(value) if inspect.isclass(value) else []:
            found = getattr(value, member, None)
            is_method = inspect.isfunction(found) or inspect.ismethod(found)
            yield f"{path}.{member}{signature(found) if is_method else ''}"


def test_signatures_are_those_on_record():
    recorded, found = set(RECORD.read_text().splitlines()), set(describe())
    assert sorted(recorded - found) == [], "removed or changed"
    assert sorted(found - recorded) == [], "new; record with python -m tests.test_api"


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in describe()))
