"""The failures that reach a user, each with a reason code that scripts can read."""


class DDEProofError(Exception):
    """A failure with a `reason` code and a `message` that names the cause and what to try."""

    exit_status = 1

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(reason, message)
        self.reason = reason
        self.message = message

    def __str__(self) -> str:
        return self.message


class NotProved(DDEProofError):
    """The input is understood, but no theorem came of it."""


class Interrupted(NotProved):
    """Ctrl-C."""

    exit_status = 130


class InputError(DDEProofError):
    """The input is wrong (`bad-input`) or outside the method (`unsupported`)."""

    exit_status = 2


def bad_input(message: str) -> InputError:
    return InputError("bad-input", message)


def unsupported(message: str) -> InputError:
    return InputError("unsupported", message)


def internal_error(error: Exception) -> NotProved:
    message = f"{type(error).__name__}: {error}. This is a bug; please report it with the command."
    return NotProved("internal-error", message)
