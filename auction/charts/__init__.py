"""Every chart, for the pages, Python and the command line alike.

These modules load Altair, so import them where a chart is asked for. They come before the model,
whose classes call them, and so take an auction or an outcome without naming its type.
"""
