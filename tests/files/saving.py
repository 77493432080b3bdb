"""Writes files as the programs that people use do. Each function returns a function of a path."""

import re
import zipfile

import h5py
import hdf5storage
import numpy as np
import openpyxl
import xlsxwriter
from scipy import sparse
from scipy.io import savemat


def written(folder, content, stem="room"):
    """The file with this text or these bytes, or the one that this function saves."""
    if callable(content):
        return content(folder / stem)
    file = folder / f"{stem}.csv"
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return file


def saved(ending, save, *values, **options):
    def write(stem):
        file = stem.with_name(stem.name + ending)
        save(str(file), *values, **options)
        return file

    return write


def npy(array):
    return saved(".npy", np.save, array)


def mat(**variables):
    return saved(".mat", savemat, variables, do_compression=True)


def mat_73(**variables):
    return saved(".mat", hdf5storage.savemat, variables, format="7.3", store_python_metadata=False)


def sparse_mat_73(matrix):
    def write(stem):
        file = mat_73(fov=85.0)(stem)
        packed = sparse.csc_array(matrix)
        with h5py.File(file, "a") as root:
            group = root.create_group("H")
            group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=len(matrix))
            group.update(data=packed.data, ir=packed.indices, jc=packed.indptr)
        return file

    return write


def savetxt(values, header, delimiter=" ", comments="# "):
    return saved(".txt", np.savetxt, values, header=header, delimiter=delimiter, comments=comments)


def xlsx(rows, change=None, xml=None):
    """By openpyxl. `change` is applied to the sheet, and `xml` is a replacement in the file."""

    def save(file):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(list(row))
        if change:
            change(book.active)
        book.save(file)
        if xml:
            with zipfile.ZipFile(file) as archive:
                parts = {name: archive.read(name).decode() for name in archive.namelist()}
            with zipfile.ZipFile(file, "w") as archive:
                for name, text in parts.items():
                    archive.writestr(name, re.sub(*xml, text))

    return saved(".xlsx", save)


def xlsxwriter_book(**sheets):
    def save(file):
        with xlsxwriter.Workbook(file) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

    return saved(".xlsx", save)


def formatted(number_format, cell="A2"):
    return lambda sheet: setattr(sheet[cell], "number_format", number_format)


def short(value):
    """A test's name."""
    return ascii(value[:40]) if isinstance(value, str | bytes) else ""
