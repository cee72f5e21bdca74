"""The design as a TOML file that the archivist can correct."""

import tomllib
from pathlib import Path

import tomli_w

from ingestgui.access.star.design import Design, Group, Relation, Use
from ingestgui.access.star.proposal import Proposal
from ingestgui.jobfile.limits import check_limits
from ingestgui.jobfile.section import Section
from ingestgui.model.errors import InputError, JobError
from ingestgui.model.text import say
from ingestgui.package.outside import new_file
from ingestgui.places import read_small

SIZE_LIMIT = 8 << 20
_HEAD = """# The design of a star model, for: ingestgui star DIR --design THIS_FILE --to DIR2
format = 1

# Each of these becomes the fact table of a star.
"""
_RELATIONS = """
# use = "auto"       the rules decide, as the comment beside it says
#       "join"       the parent becomes a level in the child's dimension
#       "snowflake"  the parent stays a table of its own
#       "plain"      the relation is not followed
"""
_GROUPS = """
# Columns that become a dimension of their own:
# [[group]]
# table = "training"
# name = "course"
# columns = ["course_code", "course_name"]
"""


def dump_design(proposal: Proposal) -> bytes:
    parts = [_HEAD, tomli_w.dumps({"central": list(proposal.central)}), _GROUPS]
    parts += [f"\n[[group]]\n{_pairs(group._asdict())}" for group in proposal.design.groups]
    parts.append(_RELATIONS)
    for relation, decision in proposal.decisions.items():
        remark = "".join(filter(str.isprintable, ". ".join(filter(None, (decision.outcome, decision.reason)))))
        parts.append(
            f'\n[[relation]]\n{_pairs(relation._asdict())}use = "{proposal.design.use(relation)}"  # {remark}\n'
        )
    return "".join(parts).encode()


def _pairs(values: dict[str, object]) -> str:
    # Line breaks within strings are escaped, so those that remain are only the layout of a list.
    return tomli_w.dumps(values, indent=0).replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")


def save_design(proposal: Proposal, path: Path) -> None:
    with new_file(path) as part:
        part.write_bytes(dump_design(proposal))


def load_design(path: Path) -> Design:
    data = read_small(path, SIZE_LIMIT, say("{path} is larger than 8 MiB, so it is no design.", path=path))
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        check_limits(text)
        content = tomllib.loads(text)
    except (ValueError, InputError) as error:
        reason = (
            say("It is nested too deeply, or a value is too long.") if isinstance(error, InputError) else str(error)
        )
        raise InputError(say("{path} is not TOML in UTF-8: {reason}", path=path, reason=reason[:300])) from None
    problems: list[str] = []
    try:
        design = _design(Section("", content, ("format", "central", "relation", "group"), problems))
    except JobError:  # raised at the hundredth mistake
        design = Design()
    if problems:
        raise JobError(say("The design in {path} has mistakes:", path=path), problems)
    return design


def _design(top: Section) -> Design:
    if top.number("format", least=1) > 1:
        top.complain(say("This version of ingestgui reads format 1."))
    uses: dict[Relation, Use] = {}
    for own in top.sections("relation", (*Relation._fields, "use")):
        relation = Relation(
            own.text("child", required=True),
            own.texts("columns", required=True),
            own.text("parent", required=True),
            own.texts("parent_columns", required=True),
        )
        if relation in uses:
            own.complain(say("The relation {relation} is listed twice.", relation=relation.label))
        uses[relation] = Use(own.choice("use", list(Use)))
    groups = [
        Group(own.text("table", required=True), own.text("name", required=True), own.texts("columns", required=True))
        for own in top.sections("group", Group._fields)
    ]
    return Design(top.texts("central") if "central" in top.content else None, uses, tuple(groups))
