import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ieit.i18n import _

if TYPE_CHECKING:
    from ieit.batch.plan import Plan, Run
    from ieit.batch.results import Result

_SOME_RUNS_FAILED, _INTERRUPTED = 3, 130


@click.command()
@click.argument("plan_file", metavar="PLAN.toml", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Where results go.")
@click.option("--dry-run", is_flag=True, help="Check the plan and list its runs.")
@click.option("--jobs", type=click.IntRange(1), help="Runs at once; by default one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
def batch(
    plan_file: Path, out: Path | None, dry_run: bool, jobs: int | None, scheduler: str | None
) -> None:
    """Run a notebook over a grid of parameters, and compare the runs in one report.

    Given again, the same command does only the runs that are missing, failed, or whose inputs
    changed. The exit status is 3 if a run failed.
    """
    from tqdm import tqdm

    from ieit.batch.inputs import INDEX_PAGE
    from ieit.batch.plan import read_plan
    from ieit.batch.results import Results
    from ieit.batch.running import complete

    if out is None and not dry_run:
        raise click.UsageError(_("Say where the results go, with --out."))
    plan = read_plan(plan_file, download=not dry_run)
    done = {run.name for run in plan.runs if out and Results(out).is_done(run)}
    message = _("Runs: {total}, of which done already: {done}.")
    click.echo(message.format(total=len(plan.runs), done=len(done)))
    if dry_run or out is None:
        _list(plan, done)
        return

    try:
        with tqdm(total=len(plan.runs), initial=len(done), unit=_("run"), smoothing=0) as bar:

            def finished(run: "Run", result: "Result") -> None:
                if result.error:
                    bar.write(f"{run.name}: {result.error}", file=sys.stderr)
                bar.update()

            summary = complete(plan, Results(out), jobs, scheduler, finished)
    except KeyboardInterrupt:
        click.echo(_("Stopped. The same command goes on from here."), err=True)
        sys.exit(_INTERRUPTED)
    click.echo(_("The report is {path}").format(path=out / INDEX_PAGE))
    if failed := sum(row["status"] != "done" for row in summary.rows):
        message = _("Runs that failed: {failed} of {total}.")
        click.echo(message.format(failed=failed, total=len(plan.runs)), err=True)
        sys.exit(_SOME_RUNS_FAILED)


def _list(plan: "Plan", done: set[str]) -> None:
    from ieit.batch.plan import wording

    for run in plan.runs:
        state = _("done") if run.name in done else _("will fail") if run.problem else _("to do")
        settings = ", ".join(f"{key} = {wording(value)}" for key, value in run.settings.items())
        click.echo(f"{state:10} {settings}  {run.problem}".rstrip())
