"""Results go to standard output; notes, warnings and progress to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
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
            displays: list[Any] = []

            def bar(label: str) -> Reporter:
                tasks: list[Any] = []

                def report(done: int, total: int) -> None:
                    if self.quiet:
                        return
                    if not displays:
                        displays.append(stack.enter_context(_display()))
                    if not tasks:
                        tasks.append(displays[0].add_task(label))
                    displays[0].update(tasks[0], completed=done, total=total)

                return report

            yield bar


def _display() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("  {task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        redirect_stdout=False,
        refresh_per_second=4,
    )
