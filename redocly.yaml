extends: [recommended-strict]
telemetry: off
rules:
  # The package is private and has no licence to name.
  info-license: off
  info-license-strict: off
