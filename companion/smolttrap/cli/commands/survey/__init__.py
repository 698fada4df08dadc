"""`smolttrap survey …`: importing a module adds its commands to the group."""

from smolttrap.cli.commands.survey import marking, measurements, removal

__all__ = ["marking", "measurements", "removal"]
