"""The example's job: the closed files, without what an archive would not keep."""

import os
from datetime import datetime
from pathlib import Path

from ingestgui.demo.database import CUT_OFF, create_database
from ingestgui.language import translate
from ingestgui.model.documentation import Lookup, Meaning
from ingestgui.model.errors import disk_errors
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Description, Job, Reason, Selection
from ingestgui.model.text import say
from ingestgui.places import home, patiently


def _folder() -> Path:
    return home().absolute() / "example"


def new_package_folder() -> Path:
    return _folder() / f"package-{datetime.now():%Y%m%d-%H%M%S}-{os.urandom(2).hex()}"


def example_job(language: str = "en", operator: str = "") -> Job:
    """Generates the database if it is not there yet."""
    database = _folder() / "welfare-office.sqlite"
    with disk_errors(database):
        if not database.exists():
            database.parent.mkdir(parents=True, exist_ok=True)
            unfinished = database.with_suffix(f".{os.urandom(4).hex()}")
            create_database(unfinished)
            patiently(unfinished.replace, database)

    def said(text: str) -> str:
        return str(translate(text, language))

    client = Selection(
        "client",
        exclude_columns=("phone",),
        filter=(Condition("left_on", Operator.LESS, (str(CUT_OFF),)),),
        filter_reason=said(say("Files from 2015 on are still in use.")),
        note=said(say("One row for each child.")),
        master=True,
    )
    return Job(
        source=str(database),
        description=Description(
            title=said(say("Client files closed before 2015")),
            provenance=said(say("Welfare Office of Exampleton (fictional), case management")),
            content=said(say("Closed client files with their journals, payments and documents. All data is invented.")),
            agency=said(say("Welfare Office of Exampleton")),
            archive=said(say("Exampleton Town Archive")),
            reference="EX 1/2015",
            operator=operator,
        ),
        tables=(
            Selection("benefit", all_rows=True),
            Selection("case_worker", exclude_columns=("password_hash",)),
            client,
            Selection("district", all_rows=True),
            Selection("document"),
            Selection("journal"),
            Selection("payment"),
        ),
        reasons=(
            Reason("login_log", said(say("Technical data of no lasting value."))),
            Reason("benefits_by_year", said(say("Can be computed from the payments."))),
            Reason("case_worker", said(say("Passwords are never archived.")), column="password_hash"),
            Reason("client", said(say("Personal data of no lasting value.")), column="phone"),
        ),
        meanings=(
            Meaning("client", "left_on", said(say("The day on which the file was closed."))),
            Meaning("payment", "benefit_code", lookup=Lookup("benefit", "code", "meaning")),
        ),
        language=language,
    )
