"""Where earlier notebooks import the twenty problems from."""

from ffm.study.twenty import TWENTY as TWENTY
