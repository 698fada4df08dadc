"""What the stations and paper sheets say, with true times and the corrections applied."""
