"""Small programs and jobs, for the tests of the runner."""

from dialogue import Case


def lines(*texts):
    return "".join(f"{text}\n" for text in texts)


def program(*statements, data=(), name="MAIN"):
    """With OS's linkage. It ends at DONE, with the return code that CODE holds."""
    return lines(f"{name} CSECT", " STM 14,12,12(13)", " LR 12,15", f" USING {name},12",
                 " ST 13,SAVE+4", " LA 13,SAVE", *statements, "DONE L 13,SAVE+4", " L 15,CODE",
                 " RETURN (14,12),RC=(15)", "SAVE DS 18F", "CODE DC F'0'", *data, " END")


def show(*registers):
    """Statements that print each register on a line. They need SHOWN among the data."""
    return [line for number in registers for line in (f" XDECO {number},SHOWN", " XPNCH SHOWN,12")]


SHOWN = "SHOWN DS CL12"


def copier(source="LRECL=80", target="LRECL=80", name="MAIN"):
    """Copies the DD IN to the DD OUT."""
    return program(" OPEN (IN,INPUT,OUT,OUTPUT)", "NEXT GET IN,RECORD", " PUT OUT,RECORD", " B NEXT",
                   name=name, data=(f"IN DCB DDNAME=IN,MACRF=GM,EODAD=DONE,{source}",
                                    f"OUT DCB DDNAME=OUT,MACRF=PM,{target}", "RECORD DS CL200"))


def job(source, *statements, procedure="ASMACLG"):
    return lines("//COURSE JOB ,'A STUDENT'", f"//RUN EXEC {procedure}", "//C.SYSIN DD *") + source \
        + lines("/*", *statements, "//")


def assist(*statements, rest=()):
    return lines("//J JOB", "//S EXEC PGM=ASSIST", "//SYSIN DD *", "MAIN CSECT", " USING MAIN,15",
                 *statements, " END", "/*", *rest)


def linked(name, source):
    """A step that makes a module."""
    return lines(f"//{name} EXEC ASMACL", "//C.SYSIN DD *") + source \
        + lines("/*", f"//L.SYSLMOD DD DSN=MY.LOAD({name}),DISP=SHR")


class JobCase(Case):
    def run_source(self, source, *flags, name="p.asm", **options):
        self.write(name, source)
        return self.espion("run", name, "--no-spy", *flags, **options)

    def words(self, source, *flags, **options):
        return " ".join(self.run_source(source, *flags, **options).split())
