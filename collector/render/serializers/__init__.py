"""The JSON that commands, webhooks and the HTTP API give."""
