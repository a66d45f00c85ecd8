"""Print the built site as one PDF.

The PDF is made from the site's own pages, so it holds nothing that the site does not, and Sphinx
runs once. `contents` reads their order, `articles` readies each for paper, `manuscript` joins
them, and `printer` has Chromium print the result.
"""
