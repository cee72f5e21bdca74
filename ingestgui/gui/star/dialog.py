"""Proposes a star model, takes the archivist's corrections, and makes the package."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ingestgui.access.star.design import Design
from ingestgui.access.star.design_file import dump_design, load_design, save_design
from ingestgui.access.star.model import Model, StarPackage
from ingestgui.access.star.proposal import propose
from ingestgui.access.star.shaping import shape
from ingestgui.access.star.survey import Survey, survey_package
from ingestgui.access.star.wording import remarks
from ingestgui.gui.kit.grid import Grid, Remarks, remarks_of
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_file, a_new_file
from ingestgui.gui.kit.widgets import button, form, label, padded, panel, row, stack, tabs
from ingestgui.gui.kit.words import _, number, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.settings import save_later
from ingestgui.gui.star.levels import LevelsPane
from ingestgui.gui.star.ticks import BusMatrix, CentralTables
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.text import listed
from ingestgui.package import wording
from ingestgui.places import home, write_whole

_SIZE = (1040, 660)


def _keep(path: Path, model: Model) -> None:
    if model.proposal.design == Design():
        path.unlink(missing_ok=True)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, dump_design(model.proposal))


class StarDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Make a star model"), _("Make the package"))
        self._opened, folder = opened, opened.package.folder.path
        self._autosaved = home() / "designs" / f"{opened.protocol.seal}.toml"
        self._proposing, self._filing = Worker(self), Worker(self)
        self.design = Design()
        self.model: Model | None = None
        self.central, self.matrix = CentralTables(lambda: self.design), BusMatrix(lambda: self.design)
        self.levels = LevelsPane(lambda: self.design)
        for view in (self.central, self.levels, self.matrix):
            view.corrected.connect(self._correct)
        self.target = PathField(_("New folder"), Path(f"{folder}-{_('star')}"), folder.parent, a_new_file)
        self.remarks = Remarks(_("Warnings and notes"), 70)
        central = _("Tick the tables that record what happened. Each becomes the fact table of a star.")
        matrix = _("Which star uses which dimension. Untick one to keep its columns as ordinary values.")
        views = tabs(
            _("Star model"),
            (_("Central tables"), padded(label(central, "quiet"), self.central, grow=self.central)),
            (_("Dimensions and levels"), self.levels),
            (_("Bus matrix"), padded(label(matrix, "quiet"), self.matrix, grow=self.matrix)),
        )
        filing = row(
            button(_("Open a design…"), self._load),
            button(_("Save the design…"), self._save),
            button(_("Back to the proposal"), lambda: self._correct(Design())),
            None,
        )
        self._form = panel(stack(views, self.remarks, filing, form((_("New folder"), self.target)), grow=views))
        self.accounts = Grid(_("Accounting"))
        whole = stack(self._form, self.accounts)
        about = _("A second package with the same data, rearranged so that it is understood without the application.")
        self.arrange_task(label(about, "quiet"), whole, grow=whole, size=_SIZE)
        self.accounts.hide()
        self.resize(self.width(), min(self.height(), _SIZE[1]))  # the lists ask for more than a small screen has
        self.target.edit.textChanged.connect(self._offer)
        self.ended.connect(self._offer)
        self.run(self._first_model, self._begin)

    def _offer(self) -> None:
        self._form.setEnabled(bool(self.model))
        self.main_button.setEnabled(bool(self.model and self.target.path))

    def _first_model(self, progress: OnProgress, cancel: CancelToken) -> Model:
        survey = survey_package(self._opened.package, progress, cancel)
        with suppress(IngestError):
            return _model(survey, load_design(self._autosaved))
        return _model(survey, Design())

    def _begin(self, model: Model) -> None:
        self._show(model)
        self.central.setFocus()

    def _show(self, model: Model) -> None:
        self.model, self.design = model, model.proposal.design
        self._offer()
        for view in (self.central, self.levels, self.matrix):
            view.show_model(model)
        self.remarks.show_remarks(remarks_of(remarks(model.proposal)))

    def _show_and_keep(self, model: Model) -> None:
        self.banner.hide()
        self._show(model)
        save_later(partial(_keep, self._autosaved, model))

    def _correct(self, design: Design) -> None:
        if model := self.model:
            self.design = design
            work = partial(_model, model.proposal.survey, design)
            self._proposing.run(lambda _cancel: work(), self._show_and_keep, self.banner.fail)

    def _load(self) -> None:
        chosen = a_file(self, _("Open a design…"), str(self._opened.package.folder.path.parent))
        if chosen and (model := self.model):
            survey = model.proposal.survey
            self._proposing.run(
                lambda _cancel: _model(survey, load_design(Path(chosen))), self._show_and_keep, self.banner.fail
            )

    def _save(self) -> None:
        chosen = a_new_file(self, _("Save the design…"), f"{self._opened.package.folder.path}-{_('star')}.toml")
        if chosen and (model := self.model):
            work, saved = partial(save_design, model.proposal, Path(chosen)), _("Saved as {name}", name=chosen)
            self._filing.run(lambda _cancel: work(), lambda _nothing: self.banner.say("good", saved), self.banner.fail)

    def confirm(self) -> None:
        if self.model and (target := self.target.path):
            folder, author = self._opened.package.folder.path, self._opened.settings.author
            self.run(partial(_make, folder, target, self.design, author), self._done)

    def _done(self, made: StarPackage) -> None:
        def show() -> None:
            self.accept()
            self._opened.open_other.emit(made.exported.folder)

        contents = made.exported.protocol.contents
        self._form.hide()
        rows = [
            (own.table.title, number(own.table.rows), number(len(own.found_in)), listed(own.tables))
            for own in made.accounts
        ]
        self.accounts.show_rows((_("Table"), _("Rows"), _("Columns"), _("Found whole in")), rows, (1, 2))
        self.accounts.show()
        extent = said(wording.extent(contents, size(contents.size)))
        heading = _("Every table, column and row of the original is accounted for")
        self.finish("good", extent, (_("Open the package"), show), heading=heading)


def _model(survey: Survey, design: Design) -> Model:
    return shape(propose(survey, design))


def _make(
    folder: Path, target: Path, design: Design, author: str, progress: OnProgress, cancel: CancelToken
) -> StarPackage:
    from ingestgui.access.star.build import make_stars  # loading it would hold up the window

    return make_stars(folder, target, design, author=author, progress=progress, cancel=cancel)
