"""The entries of the log that need no SQL, and the whole log as a script."""

from collections.abc import Iterator, Sequence

from ingestgui.access.star import wording
from ingestgui.access.star.model import Account
from ingestgui.access.star.proposal import Outcome, Proposal
from ingestgui.access.star.workspace import Action, Rule
from ingestgui.language import translate
from ingestgui.model.text import listed, say, sentences

_RULES = {Outcome.LEVEL: Rule.LEVEL, Outcome.SNOWFLAKE: Rule.SNOWFLAKE, Outcome.PLAIN: Rule.PLAIN}


def decisions(proposal: Proposal) -> Iterator[Action]:
    for title, reason in proposal.central.items():
        members = ", ".join(sorted(proposal.clusters[title]))
        text = say("“{table}” is the centre of the cluster: {members}.", table=title, members=members)
        yield Action(Rule.CLUSTER, sentences(text, reason))
    for relation, own in proposal.decisions.items():
        if own.outcome in _RULES:
            text = say("{place}: {problem}", place=relation.label, problem=own.reason)
            yield Action(_RULES[own.outcome], text)
        if unknown := wording.unknown_text(proposal, relation):
            yield Action(Rule.UNKNOWN, say("{place}: {problem}", place=relation.child, problem=unknown))


def accounted(accounts: Sequence[Account]) -> Iterator[Action]:
    for own in accounts:
        counts = {"rows": own.table.rows, "columns": len(own.table.columns), "files": own.files}
        text = say(
            "“{table}” was found whole in {places}. Rows: {rows}; columns: {columns}; stored files: {files}.",
            table=own.table.title,
            places=listed(own.tables),
            **counts,
        )
        yield Action(Rule.ACCOUNT, text)


def script(actions: Sequence[Action], seal: str, language: str) -> bytes:
    def comment(text: str) -> str:
        return "-- " + "".join(sign if sign.isprintable() else " " for sign in translate(text, language))

    lines = [
        comment(say("What was done to make this package. It runs in DuckDB, in the folder of the original.")),
        comment(say("Seal of the original: {seal}", seal=seal)),
    ]
    for number, action in enumerate(actions, 1):
        lines += ["", f"-- {number} [{action.rule}]", comment(action.text), *[f"{action.sql};"] * bool(action.sql)]
    return "\n".join([*lines, ""]).encode()
