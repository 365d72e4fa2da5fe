"""The public interface, found by inspection. Run as a script, this prints it in the form of `release-*.json`."""

import inspect
import json

import orientree as ot

MODULES = [ot, ot.compat, ot.datasets, ot.plot, ot.rewards]


def members(cls):
    """The public names that a class has from the package: not those of `tuple` or `Exception`."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("orientree")]
    return sorted({name for base in own for name in [*vars(base), *inspect.get_annotations(base)] if name[0] != "_"})


def items():
    """Each public name in full, and its object. An attribute that only instances have is None."""
    found = {}
    for module in MODULES:
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = value = getattr(module, name)
            for member in members(value) if isinstance(value, type) else []:
                found[f"{module.__name__}.{name}.{member}"] = getattr(value, member, None)
    return found


def parameters(value):
    """The parameters of a class or a function, without `self`."""
    if not (isinstance(value, type) or inspect.isfunction(value) or inspect.ismethod(value)):
        return []
    if isinstance(value, type) and issubclass(value, Exception) and "__init__" not in vars(value):
        return []
    return [each for each in inspect.signature(value).parameters.values() if each.name != "self"]


def call_signature(value):
    """How it is called, without the annotations, as in "(graph, *, seed=0)"."""
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters(value)]))


if __name__ == "__main__":
    print(json.dumps({name: call_signature(value) for name, value in items().items()}, indent=0))
