"""Where earlier notebooks import the twenty problems from."""

from ffm.twenty import TWENTY as TWENTY
