"""The public Python API. Everything else in this package may change between releases."""

from ingestgui.export.outcome import Exported, ExportIncomplete
from ingestgui.export.run import export_job
from ingestgui.jobfile import load_job
from ingestgui.model.errors import Cancelled, DamageError, DiskError, IngestError, InputError, JobError, SourceError
from ingestgui.model.finding import Finding
from ingestgui.model.progress import CancelToken, Progress
from ingestgui.model.signature import Signature
from ingestgui.package.notes import add_note, correct_note
from ingestgui.package.verification import Verification, verify_package

__all__ = [
    "CancelToken",
    "Cancelled",
    "DamageError",
    "DiskError",
    "ExportIncomplete",
    "Exported",
    "Finding",
    "IngestError",
    "InputError",
    "JobError",
    "Progress",
    "Signature",
    "SourceError",
    "Verification",
    "add_note",
    "correct_note",
    "export_job",
    "load_job",
    "verify_package",
]
