"""What a check of a connection or of the stack found."""

from pydantic import Field

from ringback.domain.basics.records import Part


class Finding(Part):
    name: str = Field(description="What was checked.")
    ok: bool = Field(description="False if something needs mending.")
    message: str = Field(description="What was found and, if it needs mending, how to mend it.")

    @staticmethod
    def good(name: str, message: str) -> "Finding":
        return Finding(name=name, ok=True, message=message)

    @staticmethod
    def bad(name: str, message: str) -> "Finding":
        return Finding(name=name, ok=False, message=message)
