-- An Ardour processor that holds E4 from 0.5 s to 3.5 s of the timeline, and sings a 220 Hz saw meanwhile.
ardour { ["type"] = "dsp", name = "Performer", category = "Utility", license = "MIT", author = "Quartet", description = "" }

function dsp_ioconfig()
  return { { midi_in = 1, midi_out = 1, audio_in = 0, audio_out = 2 } }
end

function dsp_run(_, outs, count)
  local start, rolling = Session:transport_sample(), Session:transport_rolling()
  for at, message in pairs({ [24000] = { 0x90, 64, 100 }, [168000] = { 0x80, 64, 64 } }) do
    if rolling and at >= start and at < start + count then
      midiout[1] = { time = at - start + 1, data = message }
    end
  end
  for _, out in ipairs(outs) do
    local samples = out:array()
    for i = 1, count do
      samples[i] = rolling and 0.4 * ((start + i) * 220 / 48000 % 1) - 0.2 or 0
    end
  end
end
