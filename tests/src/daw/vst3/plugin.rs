//! One VST3 plugin, as the host's main thread sees it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::io::Cursor;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Arc;

use quartet_host::{
    Buffers, Habits, Heard, Layout, ListedParam, Process, Suspension, library_of, param_number,
};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::audio::Audio;
use super::host::{Host, Stream};
use super::text;
use crate::daw::{Daw, LONGEST_BLOCK, RATE};

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    host: ComWrapper<Host>,
}

fn rect([width, height]: [u32; 2]) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

impl Vst3 {
    pub fn new(bundle: &Path, identity: usize, host_name: &'static str) -> Self {
        let host = ComWrapper::new(Host::new(host_name));
        // SAFETY: see the module's comment. The library is one of our own, and stays loaded.
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(library_of(bundle).unwrap()).unwrap()));
            if cfg!(target_os = "linux") {
                assert!(
                    library.get::<extern "C" fn(*mut c_void) -> bool>("ModuleEntry").unwrap()(null_mut())
                );
            } else if cfg!(windows) {
                assert!(library.get::<extern "system" fn() -> bool>("InitDll").unwrap()());
            }
            let factory =
                library.get::<extern "system" fn() -> *mut IPluginFactory>("GetPluginFactory").unwrap()();
            let (factory, mut class, mut made) =
                (ComPtr::from_raw(factory).unwrap(), std::mem::zeroed(), null_mut());
            factory.getClassInfo(identity as i32, &mut class);
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made);
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            assert_eq!(component.initialize(host.as_com_ref::<FUnknown>().unwrap().as_ptr()), kResultOk);
            let (processor, controller) =
                (component.cast().unwrap(), component.cast::<IEditController>().unwrap());
            controller.setComponentHandler(host.as_com_ref::<IComponentHandler>().unwrap().as_ptr());
            let plugin = Self { view: None, component, processor, controller, host };
            plugin.set_up(ProcessModes_::kRealtime as i32);
            plugin
        }
    }

    fn set_up(&self, mode: i32) {
        let mut setup = ProcessSetup {
            processMode: mode,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: LONGEST_BLOCK as i32,
            sampleRate: RATE,
        };
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { self.processor.setupProcessing(&mut setup) }, kResultOk);
    }

    /// Returns the stated default and the current value of the parameter for a MIDI controller, pressure (128) or bend
    /// (129).
    pub fn controller(&self, channel: i16, number: i16) -> [f64; 2] {
        let mut id = 0;
        // SAFETY: see the module's comment.
        unsafe {
            self.controller
                .cast::<IMidiMapping>()
                .unwrap()
                .getMidiControllerAssignment(0, channel, number, &mut id);
            let info = self.parameters().into_iter().find(|info| info.id == id).unwrap();
            [info.defaultNormalizedValue, self.controller.getParamNormalized(id)]
        }
    }

    /// Sends each hidden parameter's stated default with the next block.
    pub fn write_hidden_defaults(&self) {
        let hidden = self.parameters().into_iter().filter(|info| info.flags & kCanAutomate == 0);
        self.host.echoes.lock().unwrap().extend(hidden.map(|info| (info.id, info.defaultNormalizedValue)));
    }

    /// Sends a program through the program list's parameter with the next block, as hosts do with MIDI program changes.
    /// Returns the parameter and its value.
    pub fn send_program(&self, program: usize) -> (ParamID, f64) {
        let info = self.parameters().into_iter().find(|info| info.flags & kIsProgramChange != 0).unwrap();
        let point = (info.id, program as f64 / f64::from(info.stepCount));
        self.host.echoes.lock().unwrap().push(point);
        point
    }

    /// The plugin's stated default for the volume expression, as a gain.
    pub fn default_note_gain(&self) -> f64 {
        // SAFETY: see the module's comment.
        unsafe {
            let (expressions, mut info) =
                (self.controller.cast::<INoteExpressionController>().unwrap(), std::mem::zeroed());
            expressions.getNoteExpressionInfo(0, 0, 0, &mut info);
            assert_eq!(info.typeId, NoteExpressionTypeIDs_::kVolumeTypeID as NoteExpressionTypeID);
            4.0 * info.valueDesc.defaultValue
        }
    }

    /// The size that the open editor states now.
    pub fn editor_size(&self) -> [u32; 2] {
        let mut size = rect([0; 2]);
        // SAFETY: see the module's comment.
        unsafe { self.view.as_ref().unwrap().getSize(&mut size) };
        [size.right as u32, size.bottom as u32]
    }

    /// The first unit's program list, where JUCE looks for it.
    fn program_list(&self) -> (ComPtr<IUnitInfo>, ProgramListID) {
        // SAFETY: see the module's comment.
        unsafe {
            let (units, mut unit) = (self.controller.cast::<IUnitInfo>().unwrap(), std::mem::zeroed());
            units.getUnitInfo(0, &mut unit);
            (units, unit.programListId)
        }
    }

    fn parameters(&self) -> Vec<ParameterInfo> {
        // SAFETY: see the module's comment.
        unsafe {
            let describe = |index| {
                let mut info = std::mem::zeroed();
                self.controller.getParameterInfo(index, &mut info);
                info
            };
            (0..self.controller.getParameterCount()).map(describe).collect()
        }
    }

    fn layout(&self) -> Layout {
        let channels = |direction, index| {
            // SAFETY: see the module's comment.
            unsafe {
                let (mut info, mut speakers): (BusInfo, _) = (std::mem::zeroed(), 0);
                if index < self.component.getBusCount(AUDIO, direction) {
                    self.component.getBusInfo(AUDIO, direction, index, &mut info);
                    self.processor.getBusArrangement(direction, index, &mut speakers);
                }
                assert_eq!(speakers.count_ones(), info.channelCount as u32);
                info.channelCount as usize
            }
        };
        let aux = (1..).take_while(|&index| channels(OUTPUT, index) == 2).count();
        Layout { input: channels(INPUT, 0), sidechain: channels(INPUT, 1), output: channels(OUTPUT, 0), aux }
    }

    fn deactivate(&self) {
        // SAFETY: see the module's comment.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }
}

impl Daw for Vst3 {
    fn load(&mut self, json: &[u8]) {
        let stream = ComWrapper::new(Stream(RefCell::new(Cursor::new(json.into()))));
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
    }

    fn save(&mut self) -> serde_json::Value {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
        serde_json::from_slice(stream.0.take().get_ref()).unwrap()
    }

    fn set_layout(&mut self, layout: Layout) -> bool {
        let speakers = |channels: usize| if channels == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo };
        let mut inputs: Vec<_> =
            [layout.input, layout.sidechain].into_iter().filter(|&n| n > 0).map(speakers).collect();
        let (count, list) =
            (inputs.len() as i32, if inputs.is_empty() { null_mut() } else { inputs.as_mut_ptr() });
        let mut outputs =
            Vec::from_iter([layout.output].into_iter().chain(vec![2; layout.aux]).map(speakers));
        // SAFETY: see the module's comment.
        let result = unsafe {
            self.processor.setBusArrangements(list, count, outputs.as_mut_ptr(), outputs.len() as i32)
        };
        result == kResultOk && self.layout() == layout
    }

    fn deactivate_output(&mut self, index: usize) {
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { self.component.activateBus(AUDIO, OUTPUT, index as i32, 0) }, kResultOk);
    }

    fn set_offline(&mut self) {
        self.set_up(ProcessModes_::kOffline as i32);
    }

    fn params(&mut self) -> Vec<ListedParam> {
        let listed = |info: ParameterInfo| ListedParam {
            number: info.id,
            name: text::read(&info.title),
            short_name: Some(text::read(&info.shortTitle)),
            is_list: info.flags & kIsList != 0,
        };
        self.parameters().into_iter().filter(|info| info.flags & kCanAutomate != 0).map(listed).collect()
    }

    fn note_names(&mut self) -> BTreeMap<i16, String> {
        let ((units, list), mut name) = (self.program_list(), [0; 128]);
        // SAFETY: see the module's comment.
        unsafe {
            let keys = if units.hasProgramPitchNames(list, 0) == kResultTrue { 0..128 } else { 0..0 };
            keys.filter_map(|key| {
                let is_named = units.getProgramPitchName(list, 0, key, &mut name) == kResultOk;
                is_named.then_some((key, text::read(&name)))
            })
            .collect()
        }
    }

    fn presets(&mut self) -> Vec<String> {
        let ((units, list), mut name) = (self.program_list(), [0; 128]);
        // SAFETY: see the module's comment.
        unsafe {
            let mut info: ProgramListInfo = std::mem::zeroed();
            units.getProgramListInfo(0, &mut info);
            (0..info.programCount)
                .map(|program| {
                    assert_eq!(units.getProgramName(list, program, &mut name), kResultOk);
                    text::read(&name)
                })
                .collect()
        }
    }

    fn pick_preset(&mut self, name: &str) {
        let program = self.presets().iter().position(|listed| listed == name).unwrap();
        let (id, value) = self.send_program(program);
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { self.controller.setParamNormalized(id, value) }, kResultOk);
    }

    fn activate(&mut self) -> Box<dyn Process + Send> {
        let (listed, hidden): (Vec<_>, _) =
            self.parameters().into_iter().partition(|info| info.flags & kCanAutomate != 0);
        self.deactivate();
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { [self.component.setActive(1), self.processor.setProcessing(1)] }, [kResultOk; 2]);
        Box::new(Audio {
            processor: self.processor.clone(),
            mapping: self.controller.cast().unwrap(),
            controller: self.controller.clone(),
            steps: listed.iter().map(|info| (info.id, info.stepCount.max(1).into())).collect(),
            hidden: hidden.iter().map(|info| info.id).collect(),
            habits: Habits::default(),
            suspension: Suspension::default(),
            blocks_played: 0,
            heard: self.heard(),
            echoes: self.host.echoes.clone(),
            buffers: Buffers::new(self.layout(), LONGEST_BLOCK),
        })
    }

    fn tail(&mut self) -> Option<u32> {
        // SAFETY: see the module's comment.
        Some(unsafe { self.processor.getTailSamples() }).filter(|&samples| samples != kInfiniteTail)
    }

    fn latency(&mut self) -> u32 {
        // SAFETY: see the module's comment.
        unsafe { self.processor.getLatencySamples() }
    }

    fn bypass(&mut self) -> Option<u32> {
        let is_bypass = |info: &ParameterInfo| info.flags & kIsBypass != 0;
        self.parameters().into_iter().find(is_bypass).map(|info| info.id)
    }

    fn value(&mut self, id: &str) -> f64 {
        // SAFETY: see the module's comment.
        unsafe { self.controller.getParamNormalized(param_number(id)) }
    }

    unsafe fn open_editor(&mut self, parent: u32, scale: Option<f32>) -> [u32; 2] {
        // SAFETY: see the module's comment; the window is promised by the caller.
        unsafe {
            let view =
                self.view.insert(ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())).unwrap());
            view.setFrame(self.host.as_com_ref::<IPlugFrame>().unwrap().as_ptr());
            if let Some(scale) = scale {
                view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale);
            }
            let mut size = rect([0; 2]);
            view.getSize(&mut size);
            assert_eq!(
                view.attached(
                    parent as usize as *mut c_void,
                    if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID }
                ),
                kResultOk
            );
            [size.right as u32, size.bottom as u32]
        }
    }

    fn drag_editor_to(&mut self, size: [u32; 2]) -> [u32; 2] {
        let (view, mut size) = (self.view.as_ref().unwrap(), rect(size));
        // SAFETY: see the module's comment.
        let results =
            unsafe { [view.canResize(), view.checkSizeConstraint(&mut size), view.onSize(&mut size)] };
        assert_eq!(results, [kResultOk; 3]);
        [size.right as u32, size.bottom as u32]
    }

    fn close_editor(&mut self) {
        let view = self.view.take().unwrap();
        // SAFETY: see the module's comment.
        assert_eq!(unsafe { [view.removed(), view.setFrame(null_mut())] }, [kResultOk; 2]);
    }

    fn idle(&mut self) {
        #[cfg(windows)]
        crate::daw::messages::dispatch();
        #[cfg(target_os = "macos")]
        crate::daw::run_loop::turn();
        self.host.run_loop_once();
    }

    fn heard(&self) -> Arc<Heard> {
        self.host.heard.clone()
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        if self.view.is_some() {
            self.close_editor();
        }
        self.deactivate();
        // SAFETY: see the module's comment.
        unsafe { self.component.terminate() };
        assert!(
            self.host.listeners.borrow().is_empty() || std::thread::panicking(),
            "a listener was left in the run loop"
        );
    }
}
