name: Headset report
description: A headset misbehaves with Attune, or works and you can confirm it.
body:
  - type: textarea
    id: what
    attributes:
      label: What happened?
      description: Name the headset and its model, and say what you expected.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: The self-test's report
      description: >-
        On "Check the signal", press "Run the self-test" and then "Save the report". A failed connection offers a report too.
        It holds no signal and no device address. A raw capture does hold your signal, so do not post one here.
      render: text
    validations:
      required: true
