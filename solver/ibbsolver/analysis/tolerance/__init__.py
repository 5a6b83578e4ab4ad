"""One branch over a whole box of parameters: worst cases, samples and extension."""
