"""A contract for the import linter: a subpackage's private modules are its own."""

from importlinter import Contract, ContractCheck, output


def subpackage(module):
    """Give the first name below the root package."""
    return [*module.split("."), ""][1]


def is_private_to_its_subpackage(module):
    """Tell a private module of a public subpackage; the private layers are for everyone."""
    inner_names = module.split(".")[2:]
    is_private = any(name.startswith("_") for name in inner_names)
    return is_private and not subpackage(module).startswith("_")


class PrivateModules(Contract):
    def check(self, graph, verbose):
        trespasses = [
            f"{importer} -> {module}"
            for module in sorted(filter(is_private_to_its_subpackage, graph.modules))
            for importer in sorted(graph.find_modules_that_directly_import(module))
            if subpackage(importer) != subpackage(module)
        ]
        return ContractCheck(kept=not trespasses, metadata={"trespasses": trespasses})

    def render_broken_contract(self, check):
        for trespass in check.metadata["trespasses"]:
            output.print_error(trespass)
