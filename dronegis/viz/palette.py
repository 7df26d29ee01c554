"""The earlier place of `dronegis.palette`, until the live page imports it from there."""

from dronegis.palette import *  # noqa: F403
