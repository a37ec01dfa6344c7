"""IBM's own systems, from $ESPION_GUESTS: the machine that each needs, and its dialogue.

A test builds a Machine, starts it on an emulator, and hands that to the dialogue functions, between
which it may do what it likes.
"""

from emulators import Device, Machine, guest_file

TOS_JOBS = ("asm", "cobol", "fort", "pli", "rpg")
VS1_VOLUME = "DLIBA1"
AWS_TAPE_MARK = bytes([0, 0, 0, 0, 0x40, 0])


def unit_record(folder, deck):
    return [Device("01F", "1052"), Device("00C", "2540R", deck, ("text",)),
            Device("00D", "2540P", folder / "punch", ("ebcdic",)),
            Device("00E", "1403", folder / "printer")]


def deck_machine(folder, name):
    devices = [Device("01F", "1052"), Device("00C", "2540R", guest_file(name), ("ebcdic",))]
    return Machine(folder, "360", "2M", devices, "00C")


def tos_machine(folder, *jobs):
    """The jobs, of TOS_JOBS, stand in the reader."""
    deck = folder / "jobs"
    deck.write_bytes(b"".join(guest_file(f"demo_{job}.jcl").read_bytes().rstrip() + b"\r\n"
                              for job in jobs))
    devices = [*unit_record(folder, deck), Device("180", "2400", guest_file("tos360.tap"), ("ro",))]
    for drive in range(1, 8):
        reel = folder / f"scratch{drive}.aws"  # Hercules cannot read one that is quite blank
        reel.write_bytes(AWS_TAPE_MARK)
        devices.append(Device(f"18{drive}", "2400", reel))
    return Machine(folder, "360", "2M", devices, "180")


def tos_ipl(console):
    console.attention()
    console.answer("0I10A GIVE IPL CONTROL STATEMENTS", "set date=01/01/75,clock=00/00/00")
    console.expect("0I20I IPL COMPLETE")
    console.answer("READY FOR COMMUNICATIONS", "log")


def tos_start_jobs(console):
    console.answer("BG", "")


def tos_await_job(console):
    console.expect(r"EOJ \w+")


def ddr_machine(folder, disk_type, disk, tape):
    devices = [Device("01F", "3215"), Device("00E", "1403", folder / "printer"),
               Device("580", "3420", guest_file("dmkddr.aws"), ("ro",)),
               Device("581", "3420", tape), Device("131", disk_type, disk)]
    return Machine(folder, "370", "2M", devices, "580")


def ddr(console, *statements):
    for statement in statements:
        console.answer("ENTER( NEXT EXTENT OR NULL LINE)?:", statement)


VS1_INITIALISE = f"""\
  JOB
  MSG       TODEV=1052,TOADDR=01F
  DADEF     TODEV=3330,TOADDR=150,VOLID=SCRATCH,FLAGTEST=NO,BYPASS=YES
  VLD       NEWVOLID={VS1_VOLUME},OWNERID=DEPT38
  VTOCD     STRTADR=50,EXTENT=10
  END
"""

VS1_RESTORE = f"""\
  JOB
  MSG         TODEV=1052,TOADDR=01F
  RESTORE     FROMDEV=2400,FROMADDR=180,TODEV=3330,MODE=C3,            C
               TOADDR=150,VOLID={VS1_VOLUME}
  END
"""


def vs1_restore(emulator, folder, volume):
    """Fills an empty 3330 from the starter tape, whose first two files are the utilities."""
    for earlier_files, control in enumerate((VS1_INITIALISE, VS1_RESTORE)):
        deck = folder / "control"
        deck.write_text(control)
        devices = [*unit_record(folder, deck), Device("150", "3330", volume),
                   Device("180", "3420", guest_file("vs1r60_starter_3330.aws"), ("ro",))]
        with emulator(Machine(folder, "370", "8M", devices, "180")) as console:
            if earlier_files:
                console.ipl("180")
            console.attention()
            console.answer("DEFINE INPUT DEVICE", "input=2540,00c")
            console.expect("END OF JOB")
    return console


def vs1_machine(folder, volume, jobs, options=()):
    """`jobs` is the text of the reader's deck."""
    deck = folder / "jobs"
    deck.write_text(jobs)
    devices = [*unit_record(folder, deck), Device("150", "3330", volume, options)]
    return Machine(folder, "370", "8M", devices, "150", year_offset=-28)


def vs1_ipl(console):
    console.answer("IEA760A", "")
    console.answer("IEA101A", "r 00,'auto=starter,page=(v=dliba1,blk=4096),q=(,f)'")
    console.answer("IEA135A", "")
    console.answer("IEF068A", "r 00,formatv")
    console.answer("IEC107D", "r 1,u")
    console.answer("IEC107D", "r 2,u")
    console.expect("IEF005I")


VS1_ASSEMBLY = """\
//SQUARES  JOB  1,ESPION,MSGLEVEL=(1,1)
//ASM      EXEC PGM=IFOX00,PARM='OBJ,NODECK'
//SYSLIB   DD   DSN=SYS1.MACLIB,DISP=SHR
//SYSUT1   DD   UNIT=3330,SPACE=(CYL,(2,1))
//SYSUT2   DD   UNIT=3330,SPACE=(CYL,(2,1))
//SYSUT3   DD   UNIT=3330,SPACE=(CYL,(2,1))
//SYSPRINT DD   SYSOUT=A
//SYSGO    DD   DSN=&&OBJ,UNIT=3330,SPACE=(CYL,(1,1)),DISP=(,PASS)
//SYSIN    DD   *
SQUARES  CSECT
         STM   14,12,12(13)
         BALR  12,0
         USING *,12
         SR    4,4
         LA    5,100
NEXT     LR    3,5
         MR    2,5
         AR    4,3
         BCT   5,NEXT
         CVD   4,PACKED
         UNPK  SUM,PACKED
         OI    SUM+L'SUM-1,X'F0'
         LA    1,MESSAGE
         SVC   35
         LM    14,12,12(13)
         SR    15,15
         BR    14
PACKED   DS    D
MESSAGE  DC    Y(FINISH-MESSAGE,0),C'SUM OF SQUARES '
SUM      DS    CL6
FINISH   EQU   *
         END
/*
//GO       EXEC PGM=LOADER
//SYSLOUT  DD   SYSOUT=A
//SYSLIN   DD   DSN=&&OBJ,DISP=(OLD,DELETE)
//
"""


def vs1_run_jobs(console):
    console.type("s rdr,00c")
    console.expect(r"IEF404I \w+ +ENDED|JOB FAILED")
    console.answer("IEF005I", "s wtr,00e,,a")
    console.expect("IEF868I")
