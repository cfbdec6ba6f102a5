"""The JSON shapes that commands, webhooks, the store and the HTTP API share."""
