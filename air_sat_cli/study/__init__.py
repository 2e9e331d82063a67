"""Many runs as one study: flown in parallel, saved one by one, and then tabulated. See docs/guide/studies.md."""
