# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws flowgraphs and each of our blocks in the real GRC window, and lists the errors.

An argument that is no flowgraph is typed into the search of Ctrl-F.
"""

import sys

import gi

for library, version in {"Gtk": "3.0", "PangoCairo": "1.0", "Pango": "1.0"}.items():
    gi.require_version(library, version)


def main(arguments):
    from gi.repository import GLib, Gtk
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    # isort: split
    from gnuradio.grc.gui.Application import Application
    from gnuradio.grc.gui.PropsDialog import PropsDialog

    platform = Platform(
        version=gr.version(),
        version_parts=gr.version().split(".")[:3],
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    platform.build_library()
    paths = [each for each in arguments if each.endswith(".grc")]
    application, errors = Application(paths, platform), []
    # GTK only prints what goes wrong in a callback.
    sys.excepthook = lambda kind, error, trace: errors.append(repr(error))

    def draw(graph):
        graph.update()
        while Gtk.events_pending():
            Gtk.main_iteration()

    def inspect():
        try:
            window = application.main_window
            pages = [page for page in window.get_pages() if page.file_path]
            for page in pages:
                window._set_page(page)
                draw(page.flow_graph)
                errors.extend(page.flow_graph.get_error_messages())
            for typed in set(arguments) - set(paths):
                window.btwin.search_entry.set_text(typed)
                window.btwin.treeview.get_model().foreach(
                    lambda rows, _, row, typed: print(typed, "finds", rows[row][0]), typed
                )
            window.new_page(show=True)
            graph = window.current_page.flow_graph
            blocks = [graph.new_block(key) for key in platform.blocks if "burstfec" in key]
            for number, block in enumerate(blocks):
                block.params["id"].set_value(f"block_{number}")
            draw(graph)
            for block in blocks:
                PropsDialog(window, block).destroy()
                errors.extend(text for at, text in block.iter_error_messages() if not at.is_port)
            print(f"{len(pages)} flowgraphs, {len(blocks)} blocks, errors: {errors}")
        except Exception as error:
            print(repr(error))
        application.quit()

    GLib.idle_add(inspect)
    application.run()


if __name__ == "__main__":
    main(sys.argv[1:])
