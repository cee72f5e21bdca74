"""Jobs that start from a package."""

from dataclasses import replace

from ingestgui.export.resume import stored_job
from ingestgui.model.address import Address
from ingestgui.model.job import Job
from ingestgui.package.payload import refuse_increment, refuse_star
from ingestgui.package.reader import Package


def part_job(package: Package, operator: str) -> Job:
    """Nothing is ticked yet. Title, content and period are left to be stated, since they describe the whole."""
    contents = package.readable_protocol().contents
    refuse_increment(contents)
    description = replace(contents.description, title="", content="", coverage="", operator=operator)
    source = Address("package", str(package.folder.path))
    return Job(str(source), description, tables=(), files=(), language=contents.language)


def increment_job(package: Package, operator: str) -> Job:
    """The package's own job once more, without the attachments that it already has."""
    refuse_star(package.readable_protocol().contents)
    job = stored_job(package.folder.path)
    description = replace(job.description, operator=operator)
    return replace(job, description=description, attachments=(), since=str(package.folder.path))
