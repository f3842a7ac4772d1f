# make flash ELEMENTS=256 PHASE_BITS=1 COLUMNS=16 PORT=/dev/ttyACM0
ELEMENTS = 256
PHASE_BITS = 1
COLUMNS = 0
IDENTITY = Arduino with 74HC595
PORT = /dev/ttyACM0
# A Nano with the old bootloader needs 57600.
UPLOAD_BAUD = 115200
OUT = ../../artifacts/firmware

CFLAGS = -std=c99 -Os -Wall -Wextra -Werror -mmcu=atmega328p -DF_CPU=16000000UL -I../src \
	-DELEMENTS=$(ELEMENTS) -DPHASE_BITS=$(PHASE_BITS) -DCOLUMNS=$(COLUMNS) -DIDENTITY='"$(IDENTITY)"'

# Always rebuilt, since the sizes come from the command line.
.PHONY: build flash
build:
	mkdir -p $(OUT)
	avr-gcc $(CFLAGS) main.c ../src/irs_protocol.c -o $(OUT)/firmware.elf
	avr-objcopy -O ihex -R .eeprom $(OUT)/firmware.elf $(OUT)/firmware.hex

flash: build
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -U flash:w:$(OUT)/firmware.hex:i
