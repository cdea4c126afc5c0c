"""Results go to standard output; notes, warnings and progress to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib.util import find_spec
from typing import Any

Reporter = Callable[[int, int], None]


class Screen:
    """`quiet` drops notes and progress bars. Text is printed as it is, never read as markup."""

    def __init__(self, *, quiet: bool = False) -> None:
        self.quiet = quiet
        self._warned: set[str] = set()

    def result(self, text: str) -> None:
        print(text, flush=True)

    def note(self, text: str) -> None:
        if not self.quiet:
            print(text, file=sys.stderr)

    def warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            print(f"Warning: {text}", file=sys.stderr)

    @contextmanager
    def progress(self) -> Iterator[Callable[[str], Reporter]]:
        """Gives `bar(label)`, which makes a `report(done, total)` shown from its first call."""
        with ExitStack() as stack:
            display = cache(lambda: stack.enter_context(_display()))

            def bar(label: str) -> Reporter:
                task = cache(lambda: display().add_task(label))

                def report(done: int, total: int) -> None:
                    if not self.quiet:
                        display().update(task(), completed=done, total=total)

                return report

            yield bar


def _display() -> Any:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    return progress.Progress(
        progress.TextColumn("  {task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        # A notebook draws bars with ipywidgets. Without it, Rich warns at every refresh.
        disable=console.is_jupyter and not find_spec("ipywidgets"),
        redirect_stdout=False,
        refresh_per_second=4,
    )
