"""Many runs as one study: flown in parallel, saved one by one, and then tabulated. docs/studies.md is the manual."""
