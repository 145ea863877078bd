"""The mathematics that the hypotheses share: the background, the response, and matching a trial against them."""
