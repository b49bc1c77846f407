//! The object that a VST3 host holds. Most calls are forwarded to nice-plug's wrapper.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use super::buses::{Buses, MAX_BUSES, OUTPUT};
use super::controllers::program_id;
use super::main_thread::{MainThread, Watch};
use super::process::Processor;
use super::programs::{self, LIST, PRESET};
use super::state_file::state_file;
use super::text::{self, string128};
use super::view::View;
use crate::instance::Numbers;
use crate::plugin::{self, Plugin};
use quartet_runtime::fault;
use quartet_runtime::params::Kind;
use quartet_runtime::processing::Worker;
use quartet_runtime::state::{folders, write_all};
use quartet_ui::Editable;

const CHANNELS: int32 = 16;
const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
/// The volume expression spans gains from 0 to 4, so this value is unity gain.
const NEUTRAL_VOLUME: NoteExpressionValue = 0.25;
/// The hosts that never let an editor be smaller than the size that it states just after it is attached.
const STICKY_SIZE_HOSTS: [&str; 2] = ["Ardour", "Mixbus"];

/// A number that differs between any two running threads. `thread::current` would allocate on a host's audio thread.
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

/// # Safety
///
/// `place` must be null or valid.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    match value.filter(|_| !place.is_null()) {
        // SAFETY: promised by the caller.
        Some(value) => unsafe {
            place.write(value);
            kResultOk
        },
        None => kInvalidArgument,
    }
}

pub(super) struct Component<P: Editable, const IDENTITY: usize> {
    worker: Option<Worker>,
    /// Our registration with the host's global run loop, which not every host has. It is used while no editor is open.
    watch: Cell<Option<Watch>>,
    inner: ManuallyDrop<Wrapper<Plugin<P, IDENTITY>>>,
    main: Arc<MainThread<P>>,
    /// The thread on which the host created the plugin.
    main_thread: usize,
    audio: Processor,
}

impl<P: Editable, const IDENTITY: usize> Class for Component<P, IDENTITY> {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl<P: Editable, const IDENTITY: usize> Component<P, IDENTITY> {
    pub fn new(context: Option<ComRef<FUnknown>>) -> Self {
        let (inner, born) = plugin::wrap::<P, _>(Wrapper::<Plugin<P, IDENTITY>>::new);
        let number_at = |position: usize| {
            // SAFETY: zeros are a valid description, and the position is in range.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                inner.getParameterInfo(position as int32, &mut info);
                info.id
            }
        };
        let numbers = Numbers::new(born.instance.saved.params.specs, number_at);
        let main = Arc::new(MainThread::new(born.instance, numbers));
        Self {
            worker: Some(main.start_worker(born.on_main_thread)),
            watch: Cell::new(context.and_then(|context| main.watch(context))),
            inner: ManuallyDrop::new(inner),
            main,
            main_thread: this_thread(),
            audio: Processor::default(),
        }
    }
}

impl<P: Editable, const IDENTITY: usize> Drop for Component<P, IDENTITY> {
    fn drop(&mut self) {
        // Stop the worker first. Otherwise it could hold the last reference to nice-plug's wrapper, and drop that on
        // the worker thread.
        self.worker = None;
        self.main.set_handler(None);
        // SAFETY: it is not used again. nice-plug panics here if its shared background thread has ended.
        fault::catch(|| unsafe { ManuallyDrop::drop(&mut self.inner) }).ok();
    }
}

/// Forwards methods to nice-plug unchanged. After a panic, a `tresult` method fails and any other returns zero.
macro_rules! forward {
    (@failure tresult) => {
        kInternalError
    };
    (@failure $other:ident) => {
        Default::default()
    };
    ($interface:ident: $($name:ident($($argument:ident: $type:ty),*) -> $result:ident;)*) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's promises are passed on with its arguments.
            self.main.instance.guard(|| unsafe { $interface::$name(&*self.inner, $($argument),*) }).unwrap_or(forward!(@failure $result))
        }
    )*};
}

impl<P: Editable, const IDENTITY: usize> IPluginBaseTrait for Component<P, IDENTITY> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or its context.
        let watch = || self.main.watch(unsafe { ComRef::from_raw(context) }?);
        self.watch.set(self.watch.take().or_else(watch));
        let mut name = string128("");
        // SAFETY: the host passes null or its context, and `name` is a place for the answer.
        unsafe {
            ComRef::from_raw(context)
                .and_then(|context| Some(context.cast::<IHostApplication>()?.getName(&mut name)))
        };
        let is_sticky = STICKY_SIZE_HOSTS.iter().any(|host| text::read(&name).contains(host));
        self.main.has_sticky_size.store(is_sticky && cfg!(target_os = "linux"), Relaxed);
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.watch.take();
        self.main.set_handler(None);
        kResultOk
    }
}

impl<P: Editable, const IDENTITY: usize> IComponentTrait for Component<P, IDENTITY> {
    forward! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(kind: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    }

    unsafe fn activateBus(
        &self,
        kind: MediaType,
        direction: BusDirection,
        index: int32,
        on: TBool,
    ) -> tresult {
        // SAFETY: it takes only numbers.
        let result = unsafe { self.inner.activateBus(kind, direction, index, on) };
        if (result, kind, direction) == (kResultOk, AUDIO, OUTPUT) {
            self.main
                .instance
                .inactive_outputs
                .store(self.audio.buses.activate_output(index, on != 0), Relaxed);
        }
        result
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        self.audio.controllers.forget();
        // SAFETY: it takes only a number.
        self.main.instance.guard(|| unsafe { self.inner.setActive(on) }).unwrap_or(kInternalError)
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let load = || {
            // SAFETY: the host passes null or its stream.
            unsafe { state_file(stream) }.into_iter().for_each(folders::note_project_place);
            // SAFETY: the host's promises are passed on with its stream.
            let result = unsafe { IComponentTrait::setState(&*self.inner, stream) };
            self.audio.programs.settle(&self.main.instance);
            // A new latency waits for the outbox: Ardour 7.3 deadlocks if it is told from inside this call.
            result
        };
        self.main.instance.guard(load).unwrap_or(kInternalError)
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes null or its stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let write = |bytes: &[u8]| {
            let count = bytes.len().min(int32::MAX as usize) as int32;
            // If a write succeeds without reporting a count, assume that it took every byte.
            let mut taken = count;
            // SAFETY: the stream only reads the bytes, during the call.
            let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), count, &mut taken) };
            if result == kResultOk { taken.into() } else { 0 }
        };
        let instance = &self.main.instance;
        match instance.guard(|| write_all(instance.saved.text().pieces(), write)) {
            Some(true) => kResultOk,
            _ => kResultFalse,
        }
    }

    unsafe fn getBusInfo(
        &self,
        kind: MediaType,
        direction: BusDirection,
        index: int32,
        bus: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host's promises are passed on, and nice-plug has filled `bus` if it succeeds.
        unsafe {
            let result = self.inner.getBusInfo(kind, direction, index, bus);
            if let Some(asked) =
                self.audio.buses.asked(direction, index).filter(|_| (result, kind) == (kResultOk, AUDIO))
            {
                (*bus).channelCount = asked.count_ones() as int32;
            }
            result
        }
    }
}

impl<P: Editable, const IDENTITY: usize> IAudioProcessorTrait for Component<P, IDENTITY> {
    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;

        setProcessing(on: TBool) -> tresult;
    }

    /// nice-plug accepts only the channel counts that it has listed, and refuses a null list of zero inputs. So it is
    /// given the same number of stereo buses, and this wrapper records the real channel counts.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host passes as many arrangements as it counts, and nice-plug reads no more than that.
        unsafe {
            let list = |buses: *mut SpeakerArrangement, count: int32| match usize::try_from(count) {
                Ok(count) if !buses.is_null() => std::slice::from_raw_parts(buses, count),
                _ => &[],
            };
            let (inputs, outputs) = (list(inputs, input_count), list(outputs, output_count));
            if !Buses::can_take(inputs, outputs) {
                return kResultFalse;
            }
            let mut stereo = [SpeakerArr::kStereo; MAX_BUSES];
            let (stereo, [input_count, output_count]) =
                (stereo.as_mut_ptr(), [inputs, outputs].map(|buses| buses.len() as int32));
            let result = self.inner.setBusArrangements(stereo, input_count, stereo, output_count);
            if result == kResultOk {
                self.audio.buses.arrange(inputs, outputs);
            }
            result
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host's promises are passed on, and nice-plug has filled `speakers` if it succeeds.
        unsafe {
            let result = self.inner.getBusArrangement(direction, index, speakers);
            if let Some(asked) = self.audio.buses.asked(direction, index).filter(|_| result == kResultOk) {
                *speakers = asked;
            }
            result
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes null or its set-up.
        unsafe {
            if let Some(setup) = setup.as_ref() {
                self.main.instance.set_rate(setup.sampleRate as f32);
                self.audio.is_offline.store(setup.processMode == ProcessModes_::kOffline as int32, Relaxed);
            }
            self.inner.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, call: *mut ProcessData) -> tresult {
        let MainThread { instance, numbers, .. } = &*self.main;
        // SAFETY: `call` is the host's own pointer, which is null or valid.
        unsafe { call.as_ref().map_or(kInvalidArgument, |call| self.audio.process(instance, numbers, call)) }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        let latency = self.main.instance.latency();
        self.main.reported_latency.store(latency, Relaxed);
        latency
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.main.instance.tail()
    }
}

impl<P: Editable, const IDENTITY: usize> IEditControllerTrait for Component<P, IDENTITY> {
    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }

    unsafe fn getParameterCount(&self) -> int32 {
        // SAFETY: it takes nothing from the host.
        unsafe { self.inner.getParameterCount() + 1 + CHANNELS }
    }

    /// After nice-plug's parameters come one for the first channel's program changes, one for the program list, and those for
    /// the other channels' program changes. Those for program changes are hidden, like the controllers' parameters.
    unsafe fn getParameterInfo(&self, position: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's promises are passed on, and nice-plug has filled `info` if it succeeds.
        let (count, info) = unsafe {
            let count = self.inner.getParameterCount();
            if position == count + 1 || position > count + CHANNELS {
                return answer(info, (position == count + 1).then(programs::parameter::<P>));
            }
            match self.inner.getParameterInfo(position.min(count - 1), info) {
                result if result != kResultOk => return result,
                _ => (count, &mut *info),
            }
        };
        if position >= count {
            let channel = (position - count - 1).max(0) as u8;
            let title = string128(&if channel == 0 {
                "MIDI Program".into()
            } else {
                format!("MIDI Program {}", channel + 1)
            });
            *info =
                ParameterInfo { id: program_id(channel), title, shortTitle: title, stepCount: 127, ..*info };
        }
        let instance = &self.main.instance;
        if let Some(default) = self.audio.controllers.default_of(info.id) {
            info.defaultNormalizedValue = default.into();
        } else if let Some(index) = self.main.numbers.index(info.id) {
            instance.guard(|| {
                [info.title, info.shortTitle] =
                    instance.descriptions.param_name(index).map(|name| string128(&name))
            });
            if let Kind::Choice(_) = instance.saved.params.specs[index].kind {
                info.flags |= ParameterInfo_::ParameterFlags_::kIsList;
            }
        }
        kResultOk
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, value: ParamValue, text: *mut String128) -> tresult {
        // SAFETY: the host's promises are passed on with its arguments.
        let format = || unsafe {
            match id {
                PRESET => self.getProgramName(LIST, programs::program_at::<P>(value as f32) as int32, text),
                _ => self.inner.getParamStringByValue(id, value, text),
            }
        };
        self.main.instance.guard(format).unwrap_or(kInternalError)
    }

    unsafe fn getParamValueByString(&self, id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult {
        // SAFETY: the host passes null or text that ends in a NUL, and a place for the answer.
        let parse = || unsafe {
            if id != PRESET || text.is_null() {
                return self.inner.getParamValueByString(id, text, value);
            }
            let given = || (0..).map(|at| *text.add(at) as u16).take_while(|&unit| unit != 0);
            let program = P::PRESETS.iter().position(|preset| preset.name.encode_utf16().eq(given()));
            answer(value, program.map(|program| programs::position::<P>(program).into()))
        };
        self.main.instance.guard(parse).unwrap_or(kInternalError)
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match id {
            PRESET => programs::program_at::<P>(value as f32) as ParamValue,
            // SAFETY: it takes only numbers.
            _ => self
                .main
                .instance
                .guard(|| unsafe { self.inner.normalizedParamToPlain(id, value) })
                .unwrap_or_default(),
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match id {
            PRESET => programs::position::<P>(value.round() as usize).min(1.0).into(),
            // SAFETY: it takes only numbers.
            _ => self
                .main
                .instance
                .guard(|| unsafe { self.inner.plainParamToNormalized(id, value) })
                .unwrap_or_default(),
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let get = || match self.audio.controllers.value(id) {
            Some(value) => value.into(),
            None if id == PRESET => programs::value(&self.main.instance).into(),
            // SAFETY: it takes only a number.
            None => unsafe { self.inner.getParamNormalized(id) },
        };
        self.main.instance.guard(get).unwrap_or_default()
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let set = || match id {
            _ if !value.is_finite() => kInvalidArgument,
            // Ardour also calls this on its audio thread for a MIDI program change. That call is ignored, because the
            // same change arrives with the block.
            PRESET => {
                if this_thread() == self.main_thread {
                    self.audio.programs.pick(&self.main.instance, value as f32);
                }
                kResultOk
            }
            // A controller's value takes effect only when it reaches the audio thread.
            _ if self.audio.controllers.value(id).is_some() => kResultOk,
            // SAFETY: it takes only numbers.
            _ => unsafe { self.inner.setParamNormalized(id, value) },
        };
        self.main.instance.guard(set).unwrap_or(kInternalError)
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or its handler.
        self.main.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        self.main.instance.guard(|| View::create(self.main.clone())).flatten().unwrap_or(std::ptr::null_mut())
    }
}

impl<P: Editable, const IDENTITY: usize> IMidiMappingTrait for Component<P, IDENTITY> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        let is_program = number == ControllerNumbers_::kCtrlProgramChange as CtrlNumber;
        // SAFETY: the host's promises are passed on, and nice-plug has written to `id` if it succeeds.
        unsafe {
            let result =
                self.inner.getMidiControllerAssignment(bus, channel, if is_program { 0 } else { number }, id);
            if is_program && result == kResultOk {
                *id = program_id(channel as u8 & 15);
            }
            result
        }
    }
}

impl<P: Editable, const IDENTITY: usize> INoteExpressionControllerTrait for Component<P, IDENTITY> {
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionStringByValue(bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, text: *mut String128) -> tresult;
        getNoteExpressionValueByString(bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut NoteExpressionValue) -> tresult;
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        channel: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        // SAFETY: the host's promises are passed on, and nice-plug has filled `info` if it succeeds.
        unsafe {
            let result = self.inner.getNoteExpressionInfo(bus, channel, index, info);
            if result == kResultOk
                && (*info).typeId == NoteExpressionTypeIDs_::kVolumeTypeID as NoteExpressionTypeID
            {
                (*info).valueDesc.defaultValue = NEUTRAL_VOLUME;
            }
            result
        }
    }
}

impl<P: Editable, const IDENTITY: usize> IProcessContextRequirementsTrait for Component<P, IDENTITY> {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl<P: Editable, const IDENTITY: usize> IUnitInfoTrait for Component<P, IDENTITY> {
    forward! { IUnitInfoTrait:
        getProgramInfo(list: ProgramListID, program: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        setUnitProgramData(list: int32, program: int32, stream: *mut IBStream) -> tresult;
    }

    /// nice-plug's units are the parameters' groups. It leaves out the root, which has the program list.
    unsafe fn getUnitCount(&self) -> int32 {
        // SAFETY: it takes nothing from the host.
        unsafe { self.inner.getUnitCount() + 1 }
    }

    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        let root = UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: string128("Root"),
            programListId: LIST,
        };
        // SAFETY: the host passes a place for the answer.
        unsafe {
            if index > 0 {
                self.inner.getUnitInfo(index - 1, info)
            } else {
                answer(info, (index == 0).then_some(root))
            }
        }
    }

    unsafe fn getUnitByBus(
        &self,
        _: MediaType,
        _: BusDirection,
        _: int32,
        _: int32,
        unit: *mut UnitID,
    ) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { answer(unit, Some(kRootUnitId)) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        let list = ProgramListInfo {
            id: LIST,
            name: string128("Factory Presets"),
            programCount: P::PRESETS.len() as int32,
        };
        // SAFETY: the host passes a place for the answer.
        unsafe { answer(info, (index == 0).then_some(list)) }
    }

    unsafe fn getProgramName(&self, list: ProgramListID, program: int32, name: *mut String128) -> tresult {
        let preset = P::PRESETS.get(program as usize).filter(|_| list == LIST);
        // SAFETY: the host passes a place for the answer.
        unsafe { answer(name, preset.map(|preset| string128(preset.name))) }
    }

    /// Pitch names always describe the current sound, whichever program the host asks about.
    unsafe fn hasProgramPitchNames(&self, list: ProgramListID, _: int32) -> tresult {
        let instance = &self.main.instance;
        let has_names =
            list == LIST && instance.guard(|| instance.descriptions.note_names().is_empty()) == Some(false);
        if has_names { kResultTrue } else { kResultFalse }
    }

    unsafe fn getProgramPitchName(
        &self,
        list: ProgramListID,
        _: int32,
        key: int16,
        name: *mut String128,
    ) -> tresult {
        let instance = &self.main.instance;
        let names = instance.guard(|| instance.descriptions.note_names()).unwrap_or_default();
        match names.iter().find(|named| list == LIST && int16::from(named.key) == key) {
            // SAFETY: the host passes a place for the answer.
            Some(named) => unsafe { answer(name, Some(string128(&named.name))) },
            None => kResultFalse,
        }
    }
}
