"""Small inputs for the readers."""

import openpyxl
import pandas as pd

import netdg_explore as nd

NET_HEADER = "~ init_node term_node capacity length free_flow_time"


def links(*rows, columns=("from_node", "to_node", "length")):
    return pd.DataFrame(rows, columns=list(columns))


def trips(*rows, columns=("origin", "destination", "flow")):
    return pd.DataFrame(rows, columns=list(columns))


def folder(place, **files):
    """Write files, in whose names the last _ stands for a dot."""
    for name, content in files.items():
        (place / ".".join(name.rsplit("_", 1))).write_text(content, "utf-8")
    return place


def workbook(path, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(path)
    return path


def tntp(place, rows, more_columns="", head="", options=(), **files):
    net = f"{head}\n{NET_HEADER} {more_columns} ;\n"
    net += "".join(" ".join(map(str, row)) + " ;\n" for row in rows)
    units = {"length_unit": "km", "time_unit": "min"}
    return nd.read_tntp(folder(place, x_net_tntp=net, **files), **units | dict(options))


def demand(network):
    return sum(road.upstream.flow for road in network.roads if road.upstream)


def doubts(network):
    return " ".join(note for note in network.notes if note.startswith("Check: "))
