"""The API's page, and what `help()` says of every public name."""

import ast
import dataclasses
import doctest
import inspect
import re
import textwrap
import typing
from pathlib import Path

import pydantic
import pytest

import smolttrap

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
FUNCTIONS = [name for name in smolttrap.__all__ if not inspect.isclass(getattr(smolttrap, name))]
every_name = pytest.mark.parametrize("name", smolttrap.__all__)


def written_help(thing):
    """From the source, since `__doc__` may be generated, as a dataclass's is."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(thing))).body
    return ast.get_docstring(definition) or ""


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", written_help(thing), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """The names that stand on a line above an indented description, as `held, survived` may."""
    lines = re.findall(r"^(\S.*)\n +\S", section, flags=re.MULTILINE)
    return {name.strip(" *") for line in lines for name in line.partition(":")[0].split(",")}


def arguments(thing):
    """Its parameters or fields. `**options` of a known type stands for that type's keys."""
    if inspect.isclass(thing):
        if issubclass(thing, pydantic.BaseModel):
            return set(thing.model_fields)
        if dataclasses.is_dataclass(thing):
            return {field.name for field in dataclasses.fields(thing) if not field.name.startswith("_")}
        if issubclass(thing, tuple):
            return set(thing._fields)
        return arguments(thing.__init__) - {"self"} if inspect.isfunction(thing.__init__) else set()
    names = set()
    for name, parameter in inspect.signature(thing).parameters.items():
        hint = typing.get_type_hints(thing).get(name) if parameter.kind is parameter.VAR_KEYWORD else None
        if typing.get_origin(hint) is typing.Unpack:
            names |= set(typing.get_args(hint)[0].__annotations__)
        else:
            names.add(name)
    return names


@every_name
def test_help_is_written_for_the_name_itself(name):
    thing = getattr(smolttrap, name)
    assert written_help(thing)
    assert inspect.getdoc(thing) == written_help(thing)


@every_name
def test_help_describes_every_argument_and_no_other(name):
    thing = getattr(smolttrap, name)
    parameters, attributes = (
        entries(sections(thing).get(title, "")) for title in ("Parameters", "Attributes")
    )
    assert arguments(thing) - parameters - attributes == set()
    if name in FUNCTIONS:
        assert parameters - arguments(thing) == set()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_shows_array_types_by_their_short_names(name):
    """Without `from __future__ import annotations`, one `ArrayLike` fills four lines."""
    assert "numpy._typing" not in str(inspect.signature(getattr(smolttrap, name)))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_says_what_a_function_returns(name):
    function = getattr(smolttrap, name)
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert returns_nothing or entries(sections(function).get("Returns", ""))


@every_name
def test_help_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(smolttrap, name)
    assert ">>>" in sections(thing).get("Examples", "")
    test = doctest.DocTestParser().get_doctest(written_help(thing), {}, name, inspect.getfile(thing), 0)
    assert any(example.want for example in test.examples), "the example shows no result"
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


def test_the_examples_on_the_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(PAGE), module_relative=False, verbose=False, encoding="utf-8")
    assert (failed, tried > 10) == (0, True)


def test_the_page_names_everything_public():
    named = set(re.findall(r"`(\w+)`", PAGE.read_text(encoding="utf-8")))
    assert set(smolttrap.__all__) - named == set()
