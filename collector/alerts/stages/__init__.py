"""The stages that an alert passes on its way to a channel."""
