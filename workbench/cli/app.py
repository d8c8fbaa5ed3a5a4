"""The commands and their arguments. Each imports what it needs when it runs, so that --help is quick."""

import gc
import shlex
import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from workbench.cli.terminal import BAD_INPUT, FAILURE, say, say_warning
from workbench.errors import InputError, RunFailed
from workbench.support.streams import forgiving

app = typer.Typer(
    help="Experiments on the asymmetric TSP with w(u,v) <= gamma (w(u,x) + w(x,v)).",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

File = Annotated[
    Path,
    Argument(
        metavar="FILE", help="TSPLIB, a table (CSV, TSV, .xlsx), JSON, .npy, .npz or .mat; perhaps gzipped."
    ),
]
WorstPicture = Annotated[
    Path | None, Option(help="An image (.png, .pdf or .svg) of the tour, the optimum and the weights.")
]
Jobs = Annotated[int | None, Option("--jobs", "-j", help="Processes; by default one for each core.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Nodes = Annotated[int, Option("-n", "--n", help="The number of nodes.")]
Seed = Annotated[int, Option(help="The random seed.")]
Sharpening = Annotated[str, Option(help="How to bring the weights down to gamma: shift or closure.")]
Labelled = Annotated[
    bool | None, Option("--labelled/--unlabelled", help="Whether a table's first numbers are labels.")
]
Decimal = Annotated[str | None, Option(help="A table's decimal mark: '.' or ','.")]
Encoding = Annotated[str | None, Option(help="The file's encoding, such as cp1251.")]
Weight = Annotated[str | None, Option(help="The column, JSON key or array that holds the weights.")]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook.")]
SharpenTo = Annotated[str | None, Option(help="Sharpen to this gamma, such as 0.75 or 2/3.")]


def _gamma(text: str | None) -> Any:
    """A number as one. A fraction stays a text, as the library takes it."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _print_version(wanted: bool) -> None:
    if wanted:
        import workbench

        print(workbench.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def init(folder: Annotated[Path, Argument(metavar="DIR", help="Where the study goes.")]) -> None:
    """Write a study to start from: a config, and your own algorithm, family and measure."""
    import workbench as wb

    config = wb.init(folder)
    print(
        f"wrote {config} and {config.with_name('mine.py')}. "
        f"Next:\n\n    workbench run {shlex.quote(str(config))}"
    )


@app.command()
def run(
    configs: Annotated[list[Path], Argument(metavar="CONFIG...", help="TOML files.")],
    out: Annotated[
        Path | None,
        Option(help="The results folder; by default results/NAME. Several configs get a subfolder each."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A dask scheduler to sweep on.")] = None,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Run failed and skipped rows again.")
    ] = False,
) -> None:
    """Run or resume experiments: rows, summary, figures and report."""
    from workbench.cli import sweeps

    raise typer.Exit(sweeps.run(configs, out, jobs, scheduler, retry_failed))


@app.command()
def plot(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="Results folders; their rows are joined.")
    ],
    out: Annotated[
        Path | None, Option(help="The folder to write to; by default a single DIR itself.")
    ] = None,
) -> None:
    """Write tables, figures and the report from stored results, without solving."""
    from workbench.cli import sweeps

    sweeps.plot(folders, out)


@app.command()
def replay(
    folder: Annotated[Path, Argument(metavar="DIR", help="A results folder.")],
    sample: Annotated[int | None, Option(help="Replay only so many rows, chosen at random.")] = None,
    seed: Annotated[int, Option(help="The seed that chooses the sample.")] = 0,
    files: Annotated[
        list[Path] | None, Option(metavar="DIR", help="Where the instance files are; may be repeated.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Compute a folder's rows again, and compare the tours. This runs the code that the folder holds."""
    from workbench.cli import replays

    raise typer.Exit(replays.run(folder, sample, seed, jobs, files or []))


@app.command()
def figure1(out: Annotated[Path, Option(help="The folder to write to.")] = Path("results/figure1")) -> None:
    """Draw Figure 1 of SHORTCUT's paper, and two more of the known guarantees."""
    from workbench.reporting.folder import publish_theory

    print(*publish_theory(out), sep="\n")


@app.command()
def generate(
    family: Annotated[
        str,
        Argument(metavar="FAMILY", help="Such as tilted, 'tilted(slope=3)' or my_file.py:my_function."),
    ],
    n: Nodes,
    out: Annotated[Path, Option(help="The file to write. It ends in .atsp, .csv, .tsv, .json or .npy.")],
    gamma: SharpenTo = None,
    seed: Seed = 0,
    sharpening: Sharpening = "shift",
) -> None:
    """Write an instance of a family."""
    import workbench as wb
    from workbench.adversary.certificates.keeping import check_output

    check_output(out)
    wb.write(wb.generate(family, n, _gamma(gamma), seed, sharpening), out)
    print(out)


@app.command()
def inspect(
    file: File,
    as_json: Json = False,
    labelled: Labelled = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    weight: Weight = None,
    sheet: Sheet = None,
) -> None:
    """Print n, the measured gamma with its triple, bounds, guarantees and the best of them."""
    from workbench.cli import instances

    instance = instances.opened(
        file, labelled=labelled, decimal=decimal, encoding=encoding, weight=weight, sheet=sheet
    )
    instances.inspect(instance, as_json)


@app.command()
def solve(
    file: File,
    algorithm: Annotated[
        list[str] | None,
        Option(
            "--algorithm",
            "-a",
            help="A name or 'my_file.py:my_function(k=4)'; may be repeated. Default shortcut.",
        ),
    ] = None,
    gamma: SharpenTo = None,
    sharpening: Sharpening = "shift",
    time_limit: Annotated[float | None, Option(help="Seconds for each algorithm.")] = None,
    seed: Seed = 0,
    tour_out: Annotated[
        Path | None, Option("--tour-out", help="Write the lightest tour as a TSPLIB tour file.")
    ] = None,
    draw: Annotated[
        Path | None, Option(help="Draw the tours and the recorded steps: .png, .pdf or .svg.")
    ] = None,
    as_json: Json = False,
    labelled: Labelled = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    weight: Weight = None,
    sheet: Sheet = None,
) -> None:
    """Print tours, bounds and guarantees."""
    from workbench.cli import instances, solutions

    instance = instances.opened(
        file,
        _gamma(gamma),
        sharpening,
        labelled=labelled,
        decimal=decimal,
        encoding=encoding,
        weight=weight,
        sheet=sheet,
    )
    names = algorithm or ["shortcut"]
    raise typer.Exit(solutions.solve(instance, file, names, time_limit, seed, tour_out, draw, as_json))


@app.command()
def score(
    file: File,
    tour: Annotated[Path, Argument(metavar="TOUR", help="A TSPLIB or Concorde tour, or a list of labels.")],
    as_json: Json = False,
    labelled: Labelled = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    weight: Weight = None,
    sheet: Sheet = None,
) -> None:
    """Weigh another program's tour, beside the assignment bound."""
    import workbench as wb
    from workbench.cli import instances, solutions

    instance = instances.opened(
        file, labelled=labelled, decimal=decimal, encoding=encoding, weight=weight, sheet=sheet
    )
    solutions.score(wb.read_tour(tour, instance, encoding=encoding), as_json)


@app.command()
def algorithms() -> None:
    """List the algorithms with their guarantees and sources."""
    from workbench.cli import instances

    instances.list_algorithms()


@app.command("worst-case")
def worst_case(
    algorithm: Annotated[
        str,
        Option(
            "--algorithm", "-a", help="Any that `solve` takes; a claim; subtour-bound; or assignment-bound."
        ),
    ],
    n: Nodes,
    gamma: Annotated[str, Option(help="A number or a fraction of at least 1/2, such as 0.75, 2/3 or 1.")],
    out: Annotated[Path, Option(help="The certificate to write.")],
    against: Annotated[
        str | None, Option(help="A second algorithm, whose tour takes the place of the optimum.")
    ] = None,
    simplify: Annotated[
        bool, Option("--simplify", help="Write whole weights below 1,000, with few distinct values.")
    ] = False,
    seconds: Annotated[float | None, Option(help="How long to search; by default 30.")] = None,
    iterations: Annotated[
        int | None, Option(help="A budget of steps, which makes the result repeatable; 0 certifies --start.")
    ] = None,
    exhaustive: Annotated[
        bool,
        Option(
            "--exhaustive", help="Try every trace of the decision object (n <= 6), for an upper bound too."
        ),
    ] = False,
    start: Annotated[
        list[Path] | None, Option(help="A certificate to continue from; may be repeated.")
    ] = None,
    period: Annotated[
        int | None, Option(help="Search weights that repeat after this many nodes; n may then be large.")
    ] = None,
    symmetric: Annotated[bool, Option("--symmetric", help="Search symmetric weights only.")] = False,
    algorithm_seed: Annotated[int, Option(help="The seed that a randomised algorithm runs with.")] = 0,
    time_limit: Annotated[
        float | None, Option(help="The seconds after which one call counts as hanging; by default 10.")
    ] = None,
    draw: WorstPicture = None,
    seed: Seed = 0,
    jobs: Jobs = None,
) -> None:
    """Search for an algorithm's worst instance, or a lower bound's or a claim's, and certify it."""
    from workbench.cli import certificates

    status = certificates.search(
        algorithm,
        n,
        gamma,
        out,
        against=against,
        simplify=simplify,
        start_files=start or [],
        draw=draw,
        seconds=seconds,
        iterations=iterations,
        exhaustive=exhaustive,
        period=period,
        symmetric=symmetric,
        algorithm_seed=algorithm_seed,
        time_limit=time_limit,
        seed=seed,
        jobs=jobs,
    )
    raise typer.Exit(status)


@app.command()
def verify(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Certificates.")],
    algorithm: Annotated[
        str | None, Option("--algorithm", "-a", help="Run this, not the one they name.")
    ] = None,
    against: Annotated[str | None, Option(help="Run this, not the second algorithm they name.")] = None,
    draw: WorstPicture = None,
    time_limit: Annotated[
        float | None, Option(help="The seconds that your own algorithm may take; by default 30.")
    ] = None,
) -> None:
    """Check certificates in exact arithmetic. This runs the algorithm that each names."""
    from workbench.cli import certificates

    raise typer.Exit(certificates.verify(files, algorithm, draw, time_limit, against))


def main() -> None:
    """The command `workbench`. An error that was raised on purpose becomes one line, and the exit status."""
    # Python's own threshold is 700, at which a fifth of the start goes to searching libraries for garbage.
    gc.set_threshold(20_000)
    warnings.showwarning = say_warning
    # A batch system's SIGTERM gets the same clean stop as Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.stderr is sys.__stderr__:
        sys.stderr = forgiving(sys.stderr)
    try:
        app(prog_name="workbench")
    except (InputError, RunFailed, OSError, MemoryError) as error:
        say(f"error: {str(error) or 'out of memory'}")
        sys.exit(FAILURE if isinstance(error, RunFailed | OSError | MemoryError) else BAD_INPUT)
    finally:
        # Python would otherwise search all that the libraries hold for garbage, several times, as it ends.
        gc.freeze()
